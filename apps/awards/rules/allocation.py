"""The allocation of a book. The preview, the decision, `cebur allocate` and `cebur verify` all run this."""

import copy
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from apps.awards.rules.demand import find_largest_covered
from apps.awards.rules.levels import Caps, Firms, Level, add_demand
from apps.awards.rules.prices import PER_BASIS_POINT, Method
from apps.bids.rules.entry import SMALLEST
from apps.core.money import FACE_VALUE, apportion, divide_half_up, face_of, has_places, rate_text, scaled, units
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.notes.rules.issues import RATE_PLACES

SMALLEST_ISSUE = SMALLEST // FACE_VALUE

Line = tuple[int, int | None, int | None, int | None]
"""A valid bid: folio, its amount in hundreds, percent, and rate in basis points, which a non-competitive one lacks."""


class Fill(NamedTuple):
    level: Level
    titles: list[int]
    price: int
    centavos: list[int]


class Stated(NamedTuple):
    """What a result says that the cap did: the titles issued, and by folio what counted of each trimmed bid."""

    titles: int
    trims: Mapping[int, int]


class Share(NamedTuple):
    folio: int
    titles: int
    price: Decimal
    centavos: int


@dataclass(frozen=True)
class Allocation:
    """With no fills the auction is void. Amounts and prices are in the note's currency, and cash in pesos."""

    method: Method
    titles: int = 0
    fills: tuple[Fill, ...] = ()
    issue_rate: int = 0
    average_rate: int = 0
    demand_titles: int = 0
    top_up_titles: int = 0
    chosen_titles: int = 0
    # What the bids at the cut-off asked for, as far as it counted.
    titles_at_cutoff: int = 0
    noncompetitive_fill: Fill | None = None
    # By folio, the titles that counted of each bid that the allocation reached and the cap cut.
    trims: Mapping[int, int] = field(default_factory=dict)

    @property
    def is_void(self) -> bool:
        return not self.fills

    @property
    def status(self) -> str:
        return "void" if self.is_void else "allocated"

    @property
    def amount(self) -> Decimal:
        return face_of(self.titles)

    @property
    def amount_in_pesos(self) -> Decimal:
        return self.method.sizing.value_face(self.amount)

    @property
    def accrued(self) -> Decimal | None:
        """The interest that each title carries at settlement, if it is priced by coupons."""
        return self.method.accrued(self.issue_rate) if self.fills else None

    @property
    def top_up(self) -> Decimal:
        return face_of(self.top_up_titles)

    @property
    def noncompetitive(self) -> Decimal | None:
        """What the bids with no rate got, if the auction takes any."""
        if self.method.noncompetitive_percent is None:
            return None
        return face_of(sum(self.noncompetitive_fill.titles) if self.noncompetitive_fill else 0)

    @property
    def trimmed_bids(self) -> int | None:
        return None if self.method.cap_percent is None else len(self.trims)

    @property
    def all_fills(self) -> tuple[Fill, ...]:
        return (self.noncompetitive_fill, *self.fills) if self.noncompetitive_fill else self.fills

    @property
    def cutoff(self) -> Decimal | None:
        return scaled(self.fills[-1].level.rate_bp, 2) if self.fills else None

    @property
    def lowest_rate(self) -> Decimal | None:
        return scaled(self.fills[0].level.rate_bp, 2) if self.fills else None

    @property
    def rate(self) -> Decimal | None:
        return self._published(self.issue_rate)

    @property
    def weighted_rate(self) -> Decimal | None:
        return self._published(self.average_rate)

    @property
    def price(self) -> Decimal | None:
        """The price at the issue's own rate."""
        return scaled(self._issue_price, self.method.price_decimals) if self.fills else None

    @property
    def bid_to_cover(self) -> Decimal | None:
        return scaled(divide_half_up(100 * self.demand_titles, self.titles), 2) if self.fills else None

    @property
    def filled_at_cutoff(self) -> Decimal | None:
        """A percentage."""
        if not self.fills:
            return None
        return scaled(divide_half_up(10_000 * sum(self.fills[-1].titles), self.titles_at_cutoff), 2)

    @property
    def top_up_cash(self) -> Decimal:
        return scaled(self._top_up_centavos, 2)

    @property
    def proceeds(self) -> Decimal:
        return scaled(self._proceeds_centavos, 2)

    @property
    def interest_cost(self) -> Decimal:
        """All that the issuer pays back, less all that it receives."""
        if self.is_void:
            return scaled(0, 2)
        return scaled(self.method.repayment(self.titles, self.issue_rate) - self._proceeds_centavos, 2)

    def shares(self) -> Iterator[Share]:
        """Returns the winners, those with no rate and then the best rate first."""
        for fill in self.all_fills:
            price = scaled(fill.price, self.method.price_decimals)
            for folio, titles, centavos in zip(fill.level.folios, fill.titles, fill.centavos, strict=True):
                if titles:
                    yield Share(folio, titles, price, centavos)

    @property
    def _issue_price(self) -> int:
        return self.method.price(paid_rate=self.issue_rate, issue_rate=self.issue_rate)

    @property
    def _top_up_centavos(self) -> int:
        if not self.top_up_titles:
            return 0
        return self.method.cash([self.top_up_titles], self._issue_price, self.issue_rate)[0]

    @cached_property
    def _proceeds_centavos(self) -> int:
        return sum(sum(fill.centavos) for fill in self.all_fills) + self._top_up_centavos

    def _published(self, rate: int) -> Decimal | None:
        return Decimal(rate_text(scaled(rate, RATE_PLACES))) if self.fills else None


class Book:
    """Valid bids, sorted once so that many cut-offs can be tried.

    Under a cap it needs `firms`. A book without names has instead what its result `stated`, and can only replay that.
    """

    def __init__(
        self, lines: Iterable[Line], method: Method, firms: Firms | None = None, *, stated: Stated | None = None
    ) -> None:
        self.method = method
        self._firms = firms or {}
        self._stated = stated
        by_rate: dict[int | None, list[Line]] = defaultdict(list)
        for line in self._convert_pesos(lines) if method.sizing.converts else lines:
            by_rate[line[3]].append(line)
        self.noncompetitive = self._level(0, by_rate.pop(None, []))
        rates = sorted(rate_bp for rate_bp in by_rate if rate_bp is not None)
        self.levels = [self._level(rate_bp, by_rate[rate_bp]) for rate_bp in rates]
        self.demand = add_demand(self.levels, self.noncompetitive.fixed)

    def _convert_pesos(self, lines: Iterable[Line]) -> Iterator[Line]:
        convert = self.method.sizing.convert_hundreds
        for folio, hundreds, percent, rate_bp in lines:
            yield folio, None if hundreds is None else convert(hundreds), percent, rate_bp

    def with_method(self, method: Method) -> "Book":
        """Returns the same bids under another method, without sorting them again."""
        book = copy.copy(self)
        book.method = method
        return book

    def start_caps(self, chosen: int) -> Caps | None:
        if self.method.cap_percent is None:
            return None
        return Caps(chosen * self.method.cap_percent // 100, self._firms, self._stated.trims if self._stated else None)

    def serve_noncompetitive(self, chosen: int, caps: Caps | None) -> list[int]:
        """Returns the titles of each bid with no rate. They share their part pro rata, whatever the tie rule."""
        asked = self.noncompetitive.titles
        counted = caps.trim(self.noncompetitive, asked) if caps else asked
        part = chosen * (self.method.noncompetitive_percent or 0) // 100
        return apportion(part, counted) if sum(counted) > part else counted

    def allocate(self, chosen: int, *, cutoff: Decimal | None = None, top_up: bool = False) -> Allocation:
        method = self.method
        if top_up:
            check_top_up(method.mode, attr="top_up")
        levels = self.levels if cutoff is None else self._levels_up_to(cutoff)
        caps = self.start_caps(chosen)
        served = self.serve_noncompetitive(chosen, caps)
        titles = chosen if top_up else self._find_final(chosen, levels, sum(served), caps)
        if titles <= sum(served) or titles < method.sizing.convert_hundreds(SMALLEST_ISSUE):
            return Allocation(method)

        taken: list[tuple[Level, list[int]]] = []
        left = to_compete_for = titles - sum(served)
        rate_by_titles = at_cutoff = 0
        for level in levels:
            wanted = caps.trim(level, level.wanted(titles)) if caps else level.wanted(titles)
            total = sum(wanted) if caps or level.percentages else level.fixed
            if not total:
                # All over their caps, or too few pesos to make one title in UDIs.
                continue
            at_cutoff = total
            if total > left:
                wanted = apportion(left, wanted) if method.tie == "prorata" else _first_come(left, wanted)
                total = left
            taken.append((level, wanted))
            rate_by_titles += level.rate_bp * total
            left -= total
            if not left:
                break

        if not taken or (left and not top_up):
            return Allocation(method)

        # Published to four decimals, and priced on as published.
        average = divide_half_up(rate_by_titles * 100, to_compete_for - left) * PER_BASIS_POINT // 100
        issue_rate = taken[-1][0].rate_bp * PER_BASIS_POINT if method.mode == "single" else average
        fills = []
        for level, awarded in taken:
            paid_rate = issue_rate if method.mode == "single" else level.rate_bp * PER_BASIS_POINT
            fills.append(self._price(level, awarded, paid_rate, issue_rate))
        return Allocation(
            method,
            titles,
            tuple(fills),
            issue_rate,
            average,
            self.demand.at(titles),
            top_up_titles=left,
            chosen_titles=chosen,
            titles_at_cutoff=at_cutoff,
            noncompetitive_fill=self._price(self.noncompetitive, served, issue_rate, issue_rate) if served else None,
            trims=caps.trims if caps else {},
        )

    def _find_final(self, chosen: int, levels: list[Level], served: int, caps: Caps | None) -> int:
        if self._stated:
            return min(chosen, self._stated.titles)
        if caps:
            return find_largest_covered(caps.add_demand(levels, served), chosen)
        is_all = levels is self.levels and served == self.noncompetitive.fixed
        return find_largest_covered(self.demand if is_all else add_demand(levels, served), chosen)

    def _price(self, level: Level, awarded: list[int], paid_rate: int, issue_rate: int) -> Fill:
        price = self.method.price(paid_rate=paid_rate, issue_rate=issue_rate)
        return Fill(level, awarded, price, self.method.cash(awarded, price, issue_rate))

    def _levels_up_to(self, cutoff: Decimal) -> list[Level]:
        cutoff_bp = units(cutoff, 2) if has_places(cutoff, 2) else None
        for index, level in enumerate(self.levels):
            if level.rate_bp == cutoff_bp:
                return self.levels[: index + 1]
        message = _("No valid bid is at %(rate)s. The cut-off must be a rate that was bid.")
        raise Refusal("cutoff_not_bid", message, attr="cutoff", rate=rate_text(cutoff))

    @staticmethod
    def _level(rate_bp: int, lines: list[Line]) -> Level:
        lines.sort()
        return Level(
            rate_bp,
            [line[0] for line in lines],
            [0 if percent else titles or 0 for _folio, titles, percent, _rate in lines],
            {index: (line[1], line[2]) for index, line in enumerate(lines) if line[2]},
        )


def check_top_up(mode: str, *, attr: str | None = None) -> None:
    if mode != "single":
        message = _("The underwriter can complete only a single-rate issue.")
        raise Refusal("top_up_needs_single_rate", message, attr=attr)


def _first_come(titles: int, wanted: list[int]) -> list[int]:
    shares = []
    for count in wanted:
        shares.append(min(count, titles))
        titles -= shares[-1]
    return shares
