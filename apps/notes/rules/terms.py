"""What a note's issuer promised. Each convention that differs between real issues is a term."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from typing import Any, NamedTuple

from apps.core.calendar import FIRST_DAY, LAST_DAY
from apps.core.money import has_places
from apps.core.refusals import Problem
from apps.core.refusals import translatable as _
from apps.rates.rules.market import UDI

LONGEST_SHORT_TERM = 364
LONGEST_TERM = 50 * 365 + 13
MOST_PERIODS = 1000
OVERNIGHT = "tiie_fondeo"
CHOICES = {
    "currency": ("MXN", "UDI"),
    "basis": ("yield", "discount"),
    "fixing": ("advance", "equivalent", "compounded"),
    "compounding": ("calendar", "business"),
    "accrual": ("paid", "nominal"),
    "quoting": ("added", "compounded"),
}
# How a note is paid if the first release published it.
FIRST_CONVENTIONS = {"fixing": "advance", "lookback": 1, "rate_decimals": 4, "rounds_accrued": False}


class Repayment(NamedTuple):
    """A percent of the original face, paid with a period."""

    period: int
    percent: Decimal


class Premium(NamedTuple):
    """From this day on a call pays this percent over par, until a later row says otherwise."""

    since: date
    percent: Decimal


@dataclass(frozen=True, kw_only=True)
class Terms:
    """Build it with `with_defaults`, since several defaults depend on other terms.

    `rate` is the fixed rate, or the spread over `reference`. With no `coupon_days` it pays once, at maturity.
    """

    issue_date: date
    days: int
    currency: str = "MXN"
    face_value: Decimal = Decimal(100)
    basis: str = "yield"
    coupon_days: int | None
    rate: Decimal = Decimal(0)
    reference: str = ""
    fixing: str
    lookback: int
    compounding: str = "calendar"
    rate_decimals: int
    accrual: str = "paid"
    quoting: str = "added"
    amortisation: tuple[Repayment, ...] = ()
    # The note can be called from the first row's day. With none it cannot.
    call_premiums: tuple[Premium, ...] = ()
    call_notice_days: int = 6
    # The points that overdue money earns over the note's rate.
    default_margin: Decimal = Decimal(2)
    # Whether a trade pays a title's accrued interest as it is quoted, to six decimals, or unrounded.
    rounds_accrued: bool = True

    @classmethod
    def with_defaults(cls, **given: Any) -> "Terms":
        """Fills in the market's usual conventions. A `coupon_days` of None is kept, and any other None is left out."""
        terms = {name: value for name, value in given.items() if value is not None or name == "coupon_days"}
        terms.setdefault("coupon_days", _choose_coupon_days(terms))
        terms.setdefault("fixing", "compounded" if terms.get("reference") == OVERNIGHT else "advance")
        is_in_advance = terms["fixing"] == "advance"
        terms.setdefault("lookback", 1 if is_in_advance else 2)
        terms.setdefault("rate_decimals", 4 if is_in_advance else 2)
        return cls(**terms)

    @property
    def maturity_date(self) -> date:
        return self.issue_date + timedelta(days=self.days)

    @property
    def is_long_term(self) -> bool:
        return self.days > LONGEST_SHORT_TERM

    @property
    def is_floating(self) -> bool:
        return bool(self.reference)

    @property
    def is_discounted(self) -> bool:
        return self.basis == "discount"

    @property
    def is_in_udis(self) -> bool:
        return self.currency == "UDI"

    @property
    def period_count(self) -> int:
        return -(-self.days // (self.coupon_days or self.days))

    def list_series(self) -> list[str]:
        """Returns the codes of the series that its payments depend on."""
        codes = [self.reference] if self.is_floating else []
        return [*codes, UDI] if self.is_in_udis else codes


def _choose_coupon_days(terms: Mapping[str, Any]) -> int | None:
    if terms.get("basis") == "discount":
        return None
    if terms["days"] > LONGEST_SHORT_TERM and not terms.get("reference"):
        return 182
    return min(28, terms["days"])


def find_problems(terms: Terms) -> Iterator[Problem]:
    """Yields what is wrong, each with the name of its term."""
    for name, allowed in CHOICES.items():
        if getattr(terms, name) not in allowed:
            yield Problem("invalid_choice", _("This is one of: %(allowed)s."), name, {"allowed": ", ".join(allowed)})
    if not 1 <= terms.days <= LONGEST_TERM:
        yield Problem("term_invalid", _("The term is from 1 day to 50 years."), "days")
        return
    if not FIRST_DAY <= terms.issue_date <= LAST_DAY - timedelta(days=terms.days):
        yield Problem("term_invalid", _("A note's life must fall within the years 2001 to 2098."), "issue_date")
        return
    yield from _find_problems_of_figures(terms)
    yield from _find_problems_of_calls(terms)
    if schedule_problems := list(_find_problems_of_schedule(terms)):
        yield from schedule_problems
    else:
        yield from _find_problems_of_amortisation(terms)


def _find_problems_of_figures(terms: Terms) -> Iterator[Problem]:
    if not (0 < terms.face_value <= 10**6 and has_places(terms.face_value, 6)):
        message = _("The face value is above zero and up to 1,000,000, with at most 6 decimals.")
        yield Problem("face_invalid", message, "face_value")
    lowest = -100 if terms.is_floating else 0
    if not (lowest <= terms.rate < 100 and has_places(terms.rate, 6)):
        message = _("The rate is below 100, with at most 6 decimals. Only a spread may be negative.")
        yield Problem("rate_invalid", message, "rate")
    if not 0 <= terms.lookback <= 5:
        yield Problem("lookback_invalid", _("The look-back is from 0 to 5 business days."), "lookback")
    if not 2 <= terms.rate_decimals <= 6:
        yield Problem("decimals_invalid", _("The reference is rounded to from 2 to 6 decimals."), "rate_decimals")
    if not (0 <= terms.default_margin < 100 and has_places(terms.default_margin, 4)):
        message = _("The margin is from 0 to below 100 points, with at most 4 decimals.")
        yield Problem("margin_invalid", message, "default_margin")


def _find_problems_of_schedule(terms: Terms) -> Iterator[Problem]:
    if terms.is_discounted and terms.is_long_term:
        yield Problem("discount_too_long", _("Only a note of up to 364 days is sold at a discount."), "basis")
    if terms.coupon_days is None:
        return
    if terms.is_discounted:
        yield Problem("coupon_on_discount", _("A discount note pays no coupon. Leave this empty."), "coupon_days")
    elif not 1 <= terms.coupon_days <= terms.days:
        yield Problem("coupon_invalid", _("The coupon period is from 1 day up to the term."), "coupon_days")
    elif terms.period_count > MOST_PERIODS:
        message = _("This makes more than %(most)s periods. Choose a longer coupon period.")
        yield Problem("coupon_invalid", message, "coupon_days", {"most": f"{MOST_PERIODS:,}"})


def _find_problems_of_amortisation(terms: Terms) -> Iterator[Problem]:
    periods = [repayment.period for repayment in terms.amortisation]
    percents = [repayment.percent for repayment in terms.amortisation]
    last = terms.period_count
    if len(set(periods)) < len(periods) or not all(1 <= period <= last for period in periods):
        message = _("Each repayment names a different period, from 1 to %(last)s.")
        yield Problem("amortisation_invalid", message, "amortisation", {"last": last})
    elif not all(0 < percent <= 100 and has_places(percent, 6) for percent in percents):
        message = _("Each repayment is a percent above 0 and up to 100, with at most 6 decimals.")
        yield Problem("amortisation_invalid", message, "amortisation")
    elif sum(percents) > 100 or sum(one.percent for one in terms.amortisation if one.period < last) == 100:
        message = _("The repayments add up to at most 100%%, and must leave something to pay at maturity.")
        yield Problem("amortisation_invalid", message, "amortisation")


def _find_problems_of_calls(terms: Terms) -> Iterator[Problem]:
    days = [premium.since for premium in terms.call_premiums]
    if days != sorted(set(days)) or not all(terms.issue_date < day < terms.maturity_date for day in days):
        message = _("Call dates are in order, after the issue date and before maturity.")
        yield Problem("call_invalid", message, "call_premiums")
    elif not all(0 <= premium.percent < 100 and has_places(premium.percent, 4) for premium in terms.call_premiums):
        message = _("A call's premium is a percent from 0 to below 100, with at most 4 decimals.")
        yield Problem("call_invalid", message, "call_premiums")
    # With less, trades at the old face would already be due to settle after the call.
    if not 2 <= terms.call_notice_days <= 60:
        yield Problem("notice_invalid", _("A call's notice is from 2 to 60 business days."), "call_notice_days")
