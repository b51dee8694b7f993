"""The numbers that the exchange checks outside the engine. docs/supervision.md lists them."""

from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

from apps.core.money import has_places, pesos, rate_text
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _


class Limits(NamedTuple):
    """Zero turns a filter, a ceiling or the flag off."""

    filter_price_pct: Decimal = Decimal(0)
    filter_qty: Decimal = Decimal(0)
    filter_value: Decimal = Decimal(0)
    messages_per_second: Decimal = Decimal(0)
    block_min_value: Decimal = Decimal(5_000_000)
    block_pct: Decimal = Decimal(3)
    note_dynamic_bp: Decimal = Decimal(100)
    note_static_bp: Decimal = Decimal(300)
    exception_max_value: Decimal = Decimal(500_000_000)
    exception_pct: Decimal = Decimal(5)
    review_price_pct: Decimal = Decimal(3)
    review_min_value: Decimal = Decimal(100_000)
    cancel_fee: Decimal = Decimal(1_500)
    unusual_times: Decimal = Decimal(3)

    @classmethod
    def of(cls, *layers: Mapping[str, str]) -> "Limits":
        return cls(**{name: Decimal(text) for layer in layers for name, text in layer.items()})


# What every new venue gets.
ORDER_FILTERS = {
    "filter_price_pct": Decimal(30),
    "filter_qty": Decimal(50_000_000),
    "filter_value": Decimal(500_000_000),
}
# The form adds a pace. A program that sets up a venue expects none until it asks for one.
USUAL_FILTERS = ORDER_FILTERS | {"messages_per_second": Decimal(200)}
_MOST = {"pct": 100, "bp": 5000}
_WHOLE = ("filter_qty", "messages_per_second")


def stored(given: Mapping[str, Decimal | None]) -> dict[str, str]:
    """Checks them. One that is None follows the venue, or the default."""
    for name, value in given.items():
        most = _MOST.get(name.rpartition("_")[2], 10**15)
        places = 0 if name in _WHOLE else 2
        if value is not None and not (0 <= value <= most and has_places(value, places)):
            message = _("Give a number from 0 to %(most)s, with at most %(places)s decimals.")
            raise Refusal("limit_invalid", message, attr=name, most=f"{most:,}", places=places)
    return {name: f"{value:f}" for name, value in given.items() if value is not None}


def check_filters(limits: Limits, *, qty: int, prices: Mapping[str, Decimal], last: Decimal | None) -> None:
    """An order with no price is valued at the last one (5.074 V)."""
    if 0 < limits.filter_qty < qty:
        message = _("The exchange's filter allows up to %(most)s titles an order.")
        raise Refusal("filter_qty", message, attr="qty", most=f"{limits.filter_qty:,.0f}")
    for name, price in prices.items():
        if last and 0 < limits.filter_price_pct * last < 100 * abs(price - last):
            message = _("The exchange's filter allows prices within %(pct)s%% of the last one, %(last)s.")
            raise Refusal("filter_price", message, attr=name, pct=limits.filter_price_pct, last=rate_text(last))
    if 0 < limits.filter_value < qty * max(prices.values(), default=last or 0):
        message = _("The exchange's filter allows up to %(most)s an order.")
        raise Refusal("filter_value", message, attr="qty", most=pesos(limits.filter_value))
