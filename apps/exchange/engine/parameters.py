"""The numbers that the rulebook leaves to the exchange. docs/exchange.md says which defaults are published."""

from collections.abc import Mapping
from typing import Annotated, Literal

import msgspec

from apps.core.money import divide_half_up
from apps.exchange.engine.reasons import Refused
from apps.exchange.engine.units import HIGHEST, PESO, read_price

Figure = str | int
Count = Annotated[int, msgspec.Meta(ge=1, le=10**9)]
Minutes = Annotated[int, msgspec.Meta(ge=0, le=1440)]
_WHOLE = 100 * PESO
_MOST_REMEMBERED = 2**16
_OPTIONAL_TYPES = ("best_limit", "midpoint", "day_average")


class Parameters(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    tick: Figure = "0.01"
    small_tick: Figure = "0.001"
    small_up_to: Figure = "1.00"
    lot: Count = 1
    price_volume: Count = 100
    price_volume_dear: Count = 5
    dear_above: Figure = "200.00"
    static_pct: Figure | None = "15"
    dynamic_pct: Figure | None = "5"
    protection_pct: Figure = "3"
    auction_seconds: Count = 120
    peak_pct: Annotated[int, msgspec.Meta(ge=1, le=100)] = 5
    longest_days: Annotated[int, msgspec.Meta(ge=1, le=366)] = 30
    closing_minutes: Minutes = 20
    last_entry_minutes: Minutes = 20
    short_sales: Literal["all", "enabled", "none"] = "all"
    short_ban: bool = True
    auction_only: bool = False
    call_seconds: Count = 1800
    midpoint_session_qty: Annotated[int, msgspec.Meta(ge=1, le=10**12)] | None = None
    offers_best_limit: bool = True
    offers_midpoint: bool = True
    offers_day_average: bool = True


class Rules:
    """Parameters, with their prices as integers."""

    def __init__(self, given: Mapping[str, object]) -> None:
        name = None
        try:
            self.given = found = msgspec.convert(given, Parameters, strict=False)
            figures = {}
            for name in (
                "tick",
                "small_tick",
                "small_up_to",
                "dear_above",
                "static_pct",
                "dynamic_pct",
                "protection_pct",
            ):
                figures[name] = 0 if (text := getattr(found, name)) is None else read_price(text)
                if name.endswith("_pct") and figures[name] > _WHOLE:
                    raise Refused("parameter_invalid")
        except (msgspec.ValidationError, Refused):
            raise Refused("parameter_invalid", name) from None
        self.tick = figures["tick"]
        self.small_tick = figures["small_tick"]
        self.small_up_to = figures["small_up_to"]
        self.static = figures["static_pct"]
        self.dynamic = figures["dynamic_pct"]
        self.protection = figures["protection_pct"]
        self.dear_above = figures["dear_above"]
        self.lot = found.lot
        self.price_volume = found.price_volume
        self.price_volume_dear = found.price_volume_dear
        self.withheld = {kind for kind in _OPTIONAL_TYPES if not getattr(found, f"offers_{kind}")}
        if self.small_up_to % self.tick or self.small_up_to % self.small_tick:
            raise Refused("parameter_invalid", "small_up_to")
        # Orders repeat a few prices many times over.
        self.known: dict[Figure | None, int] = {}

    def price(self, text: Figure | None, field: str = "price") -> int:
        """Of an order, so on the tick."""
        if text is None:
            raise Refused("price_required", field)
        if (price := read_price(text, field)) % self.tick_at(price):
            raise Refused("off_tick", field)
        if len(self.known) < _MOST_REMEMBERED:
            self.known[text] = price
        return price

    def tick_at(self, price: int) -> int:
        return self.small_tick if price <= self.small_up_to else self.tick

    def floor(self, price: int) -> int:
        return price - price % self.tick_at(price)

    def ceiling(self, price: int) -> int:
        return price + -price % self.tick_at(price)

    def step(self, price: int, direction: int) -> int:
        """The next price on the tick, up for 1 and down for -1."""
        return self.ceiling(price + 1) if direction > 0 else self.floor(price - 1)

    def nearest(self, numerator: int, denominator: int) -> int:
        """Half up to the tick."""
        tick = self.small_tick if numerator <= self.small_up_to * denominator else self.tick
        return divide_half_up(numerator, denominator * tick) * tick

    def sets_price(self, qty: int, price: int) -> bool:
        return qty >= (self.price_volume if price <= self.dear_above else self.price_volume_dear)


def band(around: int, share: int) -> tuple[int, int]:
    """The lowest and highest prices within a percentage. A share of zero is no bound."""
    if not share:
        return 0, HIGHEST
    gap = around * share // _WHOLE
    return around - gap, around + gap
