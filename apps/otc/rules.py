"""The limits and the arithmetic of dealing between two holders."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate

from apps.core.money import divide_half_up, has_places, rounded, units
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.notes.rules.arithmetic import round_half_up
from apps.notes.rules.asking import check_titles, find_quote
from apps.notes.rules.note import PRICE_PLACES, Note
from apps.notes.rules.pricing import Pricer, YieldPricer

MOST_DAYS_TO_SETTLE = 4
MOST_DEALERS = 10
LONGEST_REQUEST_MINUTES = 30
MOST_OPEN_REQUESTS = 200
MOST_OPEN_TICKETS = 200
LONGEST_REPORTO = timedelta(days=360)
HIGHEST_HAIRCUT = Decimal(50)
HIGHEST_REPORTO_RATE = Decimal(100)
# In percentage points: 100 basis points.
WIDEST_GAP = Decimal(1)
_REPORTO_PLACES = 4
# In times the face value.
_HIGHEST_PRICE = 100
# What a form gives when it does not know whether the note floats.
RATE = "rate"
# By the field in which the rate is typed again.
_OFF_MARKET = {
    "rate_again": _(
        "The rate of %(rate)s%% is %(gap)s basis points from the note's reference, %(reference)s%%. "
        "If you mean it, type the rate again. The trade will be flagged to supervision."
    ),
    "reporto_rate_again": _(
        "The reporto rate of %(rate)s%% is %(gap)s basis points from its reference, %(reference)s%%. "
        "If you mean it, type it again. The trade will be flagged to supervision."
    ),
}


@dataclass(frozen=True)
class Priced:
    """The figures that follow from a rate or a price. They are the columns of `models.Figures`."""

    clean: Decimal
    accrued: Decimal
    yield_rate: Decimal | None
    spread: Decimal | None
    face: Decimal
    cash: int
    reference_rate: Decimal
    is_off_market: bool


@dataclass(frozen=True)
class ReportoFigures:
    ends_on: date
    haircut: Decimal
    reporto_price: Decimal
    reporto_rate: Decimal
    reporto_reference: Decimal
    cash: int
    premium: int
    is_off_market: bool


def check_settlement_day(note: Note, settles_on: date, today: date) -> None:
    calendar = note.market.calendar
    last = calendar.shift(today, MOST_DAYS_TO_SETTLE)
    if not (today <= settles_on <= last and calendar.is_business_day(settles_on)):
        message = _("A trade settles on a business day from today to %(last)s.")
        raise Refusal("settlement_invalid", message, attr="settles_on", last=last)
    if settles_on < note.terms.issue_date:
        message = _("The note is issued on %(day)s, and has no price before then.")
        raise Refusal("before_issue", message, attr="settles_on", day=note.terms.issue_date)
    if settles_on >= min(note.redeemed_on, note.terms.maturity_date):
        message = _("The note is repaid on %(day)s, so a trade must settle before then.")
        raise Refusal("matured", message, attr="settles_on", day=note.redeemed_on)
    # Otherwise a call that is announced after the trade could repay part of what the buyer has yet to pay for.
    if note.terms.call_premiums:
        first_call = max(calendar.shift(today, note.terms.call_notice_days), note.terms.call_premiums[0].since)
        if settles_on >= first_call:
            message = _("The note could still be called for %(day)s, so a trade must settle before then.")
            raise Refusal("may_be_called", message, attr="settles_on", day=first_call)


def price_titles(note: Note, titles: int, settles_on: date, given: str, figure: Decimal, reference: Decimal) -> Priced:
    """`given` says whether `figure` is a `yield`, a `spread` or a clean `price`. `RATE` is whichever rate suits."""
    check_titles(titles)
    pricer = Pricer(note, settles_on)
    if given == RATE:
        given = "spread" if pricer.is_by_spread else "yield"
    quote = find_quote(pricer, given, figure)
    if not 0 < quote.clean <= _HIGHEST_PRICE * note.terms.face_value:
        message = _("This gives a clean price of nothing, or of over 100 times the face value.")
        raise Refusal("price_invalid", message, attr=given)
    rate = pricer.find_rate(figure, PRICE_PLACES) if given == "price" else figure
    assert rate is not None
    floats = pricer.is_by_spread
    reference = round_half_up(reference, PRICE_PLACES)
    return Priced(
        clean=quote.clean,
        accrued=quote.accrued,
        yield_rate=YieldPricer(note, settles_on).find_rate(quote.clean, PRICE_PLACES) if floats else rate,
        spread=rate if floats else None,
        face=round_half_up(note.outstanding(settles_on), PRICE_PLACES),
        cash=pricer.find_cash(titles, quote.clean),
        reference_rate=reference,
        is_off_market=is_far(rate, reference),
    )


def is_far(rate: Decimal, reference: Decimal) -> bool:
    return abs(rate - reference) > WIDEST_GAP


def require_retyped(rate: Decimal, reference: Decimal, again: Decimal | None, attr: str = "rate_again") -> None:
    """Refuses an off-market rate unless `again` is that rate, to however many decimals it has, and at least two."""
    if again is None:
        shown = {"rate": _trim(rate), "reference": _trim(reference), "gap": f"{abs(rate - reference) * 100:,.0f}"}
        raise Refusal("off_market", _OFF_MARKET[attr], attr=attr, **shown)
    places = next((places for places in range(2, PRICE_PLACES) if has_places(again, places)), PRICE_PLACES)
    if round_half_up(rate, places) != again:
        raise Refusal("rate_differs", _("This is not the rate, %(rate)s%%."), attr=attr, rate=_trim(rate))


def _trim(rate: Decimal) -> str:
    return f"{rate:.2f}" if has_places(rate, 2) else f"{rate.normalize():f}"


def price_reporto(
    note: Note,
    titles: int,
    starts_on: date,
    priced: Priced,
    *,
    ends_on: date,
    haircut: Decimal,
    rate: Decimal,
    funding_rate: Decimal | None,
) -> ReportoFigures:
    """With no `funding_rate`, the reporto's rate is measured against the yield of its titles."""
    if not (starts_on < ends_on <= starts_on + LONGEST_REPORTO and note.market.calendar.is_business_day(ends_on)):
        message = _("A reporto ends on a business day after it starts, and within 360 days.")
        raise Refusal("end_invalid", message, attr="ends_on")
    if ends_on >= min(note.redeemed_on, note.terms.maturity_date):
        message = _("The note is repaid on %(day)s, so the reporto must end before then.")
        raise Refusal("end_invalid", message, attr="ends_on", day=note.redeemed_on)
    if not (0 <= haircut <= HIGHEST_HAIRCUT and has_places(haircut, _REPORTO_PLACES)):
        raise Refusal("haircut_invalid", _("The haircut is from 0 to 50%%, with at most 4 decimals."), attr="haircut")
    if not (0 <= rate <= HIGHEST_REPORTO_RATE and has_places(rate, _REPORTO_PLACES)):
        message = _("A reporto's rate is from 0 to 100%%, with at most 4 decimals.")
        raise Refusal("reporto_rate_invalid", message, attr="reporto_rate")
    price = rounded(Fraction(priced.clean + priced.accrued) * (1 - Fraction(haircut) / 100), PRICE_PLACES)
    cash = note.convert(titles, price, starts_on)
    days = (ends_on - starts_on).days
    premium = divide_half_up(cash * units(rate, _REPORTO_PLACES) * days, 36000 * 10**_REPORTO_PLACES)
    reference = next(one for one in (funding_rate, priced.yield_rate, priced.reference_rate) if one is not None)
    is_off_market = priced.is_off_market or is_far(rate, reference)
    return ReportoFigures(ends_on, haircut, price, rate, reference, cash, premium, is_off_market)


def count_spare(free: int, changes: Mapping[date, int], first: date, until: date | None) -> int:
    """Returns the titles that can leave on `first` with no later delivery falling short.

    `changes` gives what is due in, less what is due out, by day. A reporto's titles are back on `until`.
    """
    at_first = free + sum(change for day, change in changes.items() if day <= first)
    later = (changes[day] for day in sorted(changes) if first < day and (until is None or day < until))
    return max(0, min(accumulate(later, initial=at_first)))
