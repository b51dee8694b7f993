"""What a convocatoria may say, and how much of a programme it takes."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from apps.convocatorias.rules.schedule import Schedule
from apps.core.money import has_places, is_whole_titles
from apps.core.refusals import Problem
from apps.core.refusals import translatable as _

FORMAT = "cebur-terms"
VERSION = 1
USUAL_COUPON_DAYS = 28


@dataclass(frozen=True, kw_only=True)
class Terms:
    """With no `reference`, bids are rates. With one, they are spreads over it.

    A `maximum` of None follows the target, and a `settlement_date` of None the issue date.
    """

    target: Decimal
    maximum: Decimal | None = None
    opens_at: datetime
    closes_at: datetime
    issue_date: date
    settlement_date: date | None = None
    days: int
    mode: str = "single"
    basis: str = "yield"
    tie: str = "prorata"
    reference: str = ""
    indicative_rate: Decimal | None = None
    coupon_days: int | None = None
    price_decimals: int = 4
    discloses_book: bool = False
    is_rehearsal: bool = False
    security_type: str = "93"
    guarantor: str = ""
    ratings: str = ""
    common_representative: str = ""
    underwriters: str = ""

    @property
    def schedule(self) -> Schedule:
        maturity = self.issue_date + timedelta(days=self.days)
        settlement = self.settlement_date or self.issue_date
        return Schedule(self.opens_at, self.closes_at, self.issue_date, settlement, maturity)


def amount_problems(amount: Decimal, attr: str) -> Iterator[Problem]:
    if not (10_000 <= amount <= 10**12 and is_whole_titles(amount)):
        message = _("The amount is a multiple of $100, from $10,000 to $1,000,000,000,000.")
        yield Problem("amount_invalid", message, attr)


def problems(terms: Terms) -> Iterator[Problem]:
    yield from amount_problems(terms.target, "target")
    if terms.maximum is not None:
        yield from amount_problems(terms.maximum, "maximum")
        if terms.maximum < terms.target:
            yield Problem("maximum_below_target", _("The maximum cannot be below the target."), "maximum")
    if (rate := terms.indicative_rate) is not None:
        if not (has_places(rate, 2) and (-100 if terms.reference else 0) < rate < 100):
            message = _("A rate has at most two decimals and is below 100. Only a spread may be zero or negative.")
            yield Problem("rate_invalid", message, "indicative_rate")
    if terms.coupon_days is not None:
        if terms.basis == "discount":
            yield Problem("coupon_on_discount", _("A discount note pays no coupon. Leave this empty."), "coupon_days")
        elif not 1 <= terms.coupon_days <= terms.days:
            yield Problem("coupon_invalid", _("The coupon period is from 1 day up to the term."), "coupon_days")
    if not 0 <= terms.price_decimals <= 8:
        yield Problem("decimals_invalid", _("Prices have from 0 to 8 decimals."), "price_decimals")


class Claim(NamedTuple):
    """A live convocatoria's hold on its programme. Linked ones give their link and its shared maximum."""

    maximum: Decimal
    link: int | None = None


@dataclass(frozen=True)
class Room:
    """`overdue` is the part of `outstanding` that has matured and was not paid."""

    authorised: Decimal
    outstanding: Decimal
    reserved: Decimal
    overdue: Decimal

    @property
    def used(self) -> Decimal:
        return self.outstanding + self.reserved

    @property
    def left(self) -> Decimal:
        return self.authorised - self.used


def room(
    authorised: Decimal, *, issues: Iterable[tuple[Decimal, date]], overdue: Decimal, claims: Iterable[Claim], on: date
) -> Room:
    """Works out what a programme has left.

    A note that matures on or before `on` has freed its room, so it can be rolled over, unless it is `overdue`.
    """
    once_each = {("link", c.link) if c.link else ("alone", i): c.maximum for i, c in enumerate(claims)}
    outstanding = sum((amount for amount, maturity in issues if maturity > on), Decimal("0.00"))
    reserved = sum(once_each.values(), Decimal("0.00"))
    return Room(authorised, outstanding + overdue, reserved, overdue)


def ticker(code: str, *, sequence: int, year: int, is_rehearsal: bool) -> str:
    return f"{code} SIM{sequence:03}" if is_rehearsal else f"{code} {sequence:03}{year % 100:02}"
