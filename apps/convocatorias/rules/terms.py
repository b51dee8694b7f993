"""What a convocatoria may say."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal

from apps.convocatorias.rules.schedule import Schedule
from apps.core.money import has_places, is_whole_titles, whole_in
from apps.core.refusals import Problem
from apps.core.refusals import translatable as _
from apps.notes.rules import terms as notes
from apps.notes.rules.ratings import LONG, Rating
from apps.notes.rules.ratings import find_problems as find_rating_problems

FORMAT = "cebur-terms"
VERSION = 2
# Competitive bids must win something, or nothing would set the rate.
LARGEST_NONCOMPETITIVE = 99
# The terms of a note that a draft may leave to the market's defaults.
CONVENTIONS = (
    "fixing",
    "lookback",
    "compounding",
    "rate_decimals",
    "accrual",
    "quoting",
    "amortisation",
    "call_premiums",
    "call_notice_days",
    "default_margin",
)
# What the papers say in the issuer's own words.
CLAUSES = ("use_of_proceeds", "place_of_payment", "guarantee", "acceleration_events")
LONGEST_CLAUSE = 4000


@dataclass(frozen=True, kw_only=True)
class Terms:
    """With no `reference`, bids are rates. With one, they are spreads over it.

    A `maximum` of None follows the target, and a `settlement_date` of None the issue date. A convention of None
    takes the note's default. `reopens` is the ticker of a note to sell more of, which then gives all the note's terms.
    `ratings` is free text, which `grades` replace if there are any.
    """

    target: Decimal
    maximum: Decimal | None = None
    opens_at: datetime
    closes_at: datetime
    issue_date: date
    settlement_date: date | None = None
    days: int | None = None
    mode: str = "single"
    basis: str = "yield"
    tie: str = "prorata"
    cap_percent: int | None = None
    noncompetitive_percent: int | None = None
    reference: str = ""
    indicative_rate: Decimal | None = None
    coupon_days: int | None = None
    price_decimals: int = 4
    discloses_book: bool = False
    is_rehearsal: bool = False
    security_type: str = ""
    guarantor: str = ""
    grades: tuple[Rating, ...] = ()
    ratings: str = ""
    isin: str = ""
    common_representative: str = ""
    representative_id: int | None = None
    underwriters: str = ""
    use_of_proceeds: str = ""
    place_of_payment: str = ""
    guarantee: str = ""
    acceleration_events: str = ""
    wanted_ticker: str = ""
    wanted_issue_number: int | None = None
    reopens: str = ""
    pricing: str | None = None
    currency: str = "MXN"
    amount_unit: str = "MXN"
    fixing: str | None = None
    lookback: int | None = None
    compounding: str | None = None
    rate_decimals: int | None = None
    accrual: str | None = None
    quoting: str | None = None
    amortisation: tuple[notes.Repayment, ...] | None = None
    call_premiums: tuple[notes.Premium, ...] | None = None
    call_notice_days: int | None = None
    default_margin: Decimal | None = None

    @property
    def note(self) -> notes.Terms:
        """The terms of a new note, before the auction gives it a rate."""
        names = ("issue_date", "currency", "basis", "reference", "coupon_days", *CONVENTIONS)
        given = {name: getattr(self, name) for name in names if getattr(self, name) is not None}
        return notes.Terms.with_defaults(days=self.days or 0, **given)

    @property
    def schedule(self) -> Schedule:
        maturity = self.issue_date + timedelta(days=self.days or 0)
        settlement = self.settlement_date or self.issue_date
        return Schedule(self.opens_at, self.closes_at, self.issue_date, settlement, maturity)


def choose_security_type(note: notes.Terms) -> str:
    return "91" if note.is_long_term else "93"


def choose_pricing(note: notes.Terms, *, is_reopening: bool) -> str:
    """The Bases' formula knows only a new short-term note that repays all at maturity."""
    return "coupons" if is_reopening or note.is_long_term or note.amortisation else "bases"


def amount_problems(amount: Decimal, attr: str, unit: str = "MXN") -> Iterator[Problem]:
    if not (10_000 <= amount <= 10**12 and is_whole_titles(amount)):
        message = _("The amount is a multiple of %(hundred)s, from %(smallest)s to %(largest)s.")
        limits = {"hundred": 100, "smallest": 10_000, "largest": 10**12}
        yield Problem("amount_invalid", message, attr, {name: whole_in(limit, unit) for name, limit in limits.items()})


def rate_problems(rate: Decimal | None, attr: str, *, is_spread: bool) -> Iterator[Problem]:
    if rate is not None and not (has_places(rate, 2) and (-100 if is_spread else 0) < rate < 100):
        message = _("A rate has at most two decimals and is below 100. Only a spread may be zero or negative.")
        yield Problem("rate_invalid", message, attr)


def share_problems(cap_percent: int | None, noncompetitive_percent: int | None) -> Iterator[Problem]:
    message = _("Give a whole percentage from 1 to %(most)s, or leave it empty.")
    if cap_percent not in (None, *range(1, 101)):
        yield Problem("percent_invalid", message, "cap_percent", {"most": 100})
    if noncompetitive_percent not in (None, *range(1, LARGEST_NONCOMPETITIVE + 1)):
        yield Problem("percent_invalid", message, "noncompetitive_percent", {"most": LARGEST_NONCOMPETITIVE})


def problems(terms: Terms) -> Iterator[Problem]:
    """Says what is wrong, but for the dates. A reopening has already adopted its note's terms."""
    yield from amount_problems(terms.target, "target", terms.amount_unit)
    if terms.maximum is not None:
        yield from amount_problems(terms.maximum, "maximum", terms.amount_unit)
        if terms.maximum < terms.target:
            yield Problem("maximum_below_target", _("The maximum cannot be below the target."), "maximum")
    if terms.amount_unit not in ("MXN", terms.currency):
        yield Problem("unit_invalid", _("Only a note in UDIs can be sized and bid in UDIs."), "amount_unit")
    yield from rate_problems(terms.indicative_rate, "indicative_rate", is_spread=bool(terms.reference))
    yield from share_problems(terms.cap_percent, terms.noncompetitive_percent)
    if not terms.reopens:
        yield from (problem for problem in notes.find_problems(terms.note) if problem.attr != "days")
    if terms.pricing == "bases" and choose_pricing(terms.note, is_reopening=bool(terms.reopens)) != "bases":
        message = _("A long-term note, one that amortises and a reopening are priced by their coupons.")
        yield Problem("pricing_invalid", message, "pricing")
    if not 0 <= terms.price_decimals <= 8:
        yield Problem("decimals_invalid", _("Prices have from 0 to 8 decimals."), "price_decimals")
    yield from find_rating_problems(terms.grades, "grades")


def list_warnings(note: notes.Terms, ratings: Sequence[Rating]) -> Iterator[Problem]:
    """Says what deserves a second look before publication."""
    if note.reference == "tiie_28":
        message = _("TIIE 28 has been closed to most new contracts since 2025. Check that this issue may use it.")
        yield Problem("tiie_28_closed", message, "reference")
    if any((rating.term == LONG) != note.is_long_term for rating in ratings):
        message = _("A rating is on the scale of another term. A note of over 364 days takes a long-term one.")
        yield Problem("rating_of_other_term", message, "grades")


def ticker(code: str, *, sequence: int, note: notes.Terms, is_rehearsal: bool) -> str:
    year = f"{note.issue_date.year % 100:02}"
    if is_rehearsal:
        return f"{code} SIM{sequence:03}"
    if not note.is_long_term:
        return f"{code} {sequence:03}{year}"
    series = year if sequence == 1 else f"{year}-{sequence}"
    return f"{code} {series}U" if note.is_in_udis else f"{code} {series}"
