"""The allocation of a book. The preview, the decision, `cebur allocate` and `cebur verify` all run this."""

import copy
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from apps.awards.rules.demand import Demand
from apps.awards.rules.prices import PER_BASIS_POINT, Method
from apps.bids.rules.entry import SMALLEST, titles_wanted
from apps.core.money import FACE_VALUE, apportion, divide_half_up, face_of, has_places, rate_text, scaled, units
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.notes.rules.issues import RATE_PLACES

SMALLEST_ISSUE = SMALLEST // FACE_VALUE

Line = tuple[int, int | None, int | None, int]
"""A valid bid: folio, its amount in hundreds, percent, and rate in basis points."""


@dataclass
class Level:
    """The bids at one rate, in folio order."""

    rate_bp: int
    folios: list[int] = field(default_factory=list)
    titles: list[int] = field(default_factory=list)
    percentages: dict[int, tuple[int | None, int]] = field(default_factory=dict)

    @cached_property
    def fixed(self) -> int:
        return sum(self.titles)

    def wanted(self, issue_titles: int) -> list[int]:
        if not self.percentages:
            return self.titles
        wanted = self.titles.copy()
        for index, (cap, percent) in self.percentages.items():
            wanted[index] = titles_wanted(cap, percent, issue_titles)
        return wanted


class Fill(NamedTuple):
    level: Level
    titles: list[int]
    price: int
    centavos: list[int]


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
        last = self.fills[-1]
        return scaled(divide_half_up(10_000 * sum(last.titles), sum(last.level.wanted(self.titles))), 2)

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
        """Returns the winners, best rate first."""
        for fill in self.fills:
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
        return sum(sum(fill.centavos) for fill in self.fills) + self._top_up_centavos

    def _published(self, rate: int) -> Decimal | None:
        return Decimal(rate_text(scaled(rate, RATE_PLACES))) if self.fills else None


class Book:
    """Valid bids, sorted once so that many cut-offs can be tried."""

    def __init__(self, lines: Iterable[Line], method: Method) -> None:
        self.method = method
        by_rate: dict[int, list[Line]] = defaultdict(list)
        for line in self._convert_pesos(lines) if method.sizing.converts else lines:
            by_rate[line[3]].append(line)
        self.levels = [self._level(rate_bp, by_rate[rate_bp]) for rate_bp in sorted(by_rate)]
        self.demand = self._demand(self.levels)

    def _convert_pesos(self, lines: Iterable[Line]) -> Iterator[Line]:
        convert = self.method.sizing.convert_hundreds
        for folio, hundreds, percent, rate_bp in lines:
            yield folio, None if hundreds is None else convert(hundreds), percent, rate_bp

    def with_method(self, method: Method) -> "Book":
        """Returns the same bids under another method, without sorting them again."""
        book = copy.copy(self)
        book.method = method
        return book

    def allocate(self, titles: int, *, cutoff: Decimal | None = None, top_up: bool = False) -> Allocation:
        method = self.method
        if top_up:
            check_top_up(method.mode, attr="top_up")
        levels = self.levels if cutoff is None else self._levels_up_to(cutoff)
        if not top_up:
            titles = (self.demand if cutoff is None else self._demand(levels)).largest_covered(titles)
        if not levels or titles < max(1, method.sizing.convert_hundreds(SMALLEST_ISSUE)):
            return Allocation(method)

        taken: list[tuple[Level, list[int]]] = []
        left = titles
        rate_by_titles = 0
        for level in levels:
            wanted = level.wanted(titles)
            total = sum(wanted) if level.percentages else level.fixed
            if not total:
                # Too few pesos to make one title in UDIs.
                continue
            if total > left:
                wanted = apportion(left, wanted) if method.tie == "prorata" else _first_come(left, wanted)
                total = left
            taken.append((level, wanted))
            rate_by_titles += level.rate_bp * total
            left -= total
            if not left:
                break

        if not taken:
            return Allocation(method)

        # Published to four decimals, and priced on as published.
        average = divide_half_up(rate_by_titles * 100, titles - left) * PER_BASIS_POINT // 100
        issue_rate = taken[-1][0].rate_bp * PER_BASIS_POINT if method.mode == "single" else average
        fills = []
        for level, awarded in taken:
            paid_rate = issue_rate if method.mode == "single" else level.rate_bp * PER_BASIS_POINT
            price = method.price(paid_rate=paid_rate, issue_rate=issue_rate)
            fills.append(Fill(level, awarded, price, method.cash(awarded, price, issue_rate)))
        return Allocation(method, titles, tuple(fills), issue_rate, average, self.demand.at(titles), left)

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

    @staticmethod
    def _demand(levels: list[Level]) -> Demand:
        return Demand(sum(level.fixed for level in levels), (p for level in levels for p in level.percentages.values()))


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
