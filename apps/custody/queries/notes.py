"""A CEBUR's schedule, with the rates that are known."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from apps.core import clock, figures
from apps.core.calendar import BankCalendar
from apps.core.models import ReferenceRate
from apps.core.money import rounded
from apps.core.queries import fixing_reference, latest_reference
from apps.core.refusals import Conflict, Problem
from apps.core.refusals import translatable as _
from apps.custody.models import Note
from apps.custody.rules import interest
from apps.custody.rules.interest import Period


class MissingFixing(Conflict):
    """Cash depends on a reference value that nobody has entered."""


def fixing_day(period: Period, calendar: BankCalendar) -> date:
    return calendar.shift(period.starts, -1)


def _floating_rate(note: Note, reference: ReferenceRate | None) -> Decimal | None:
    return None if reference is None else max(Decimal(0), reference.rate + note.rate)


def schedule(note: Note, calendar: BankCalendar) -> list[Period]:
    """Returns the periods. A floating one has a rate only once its fixing day has passed, and has a value."""
    if note.coupon_days is None:
        return []
    paid = [Period(*row) for row in note.paid.values_list(*Period._fields)]
    periods = interest.periods(note.issue_date, note.maturity_date, note.coupon_days, calendar, paid)
    if not note.reference:
        return [period._replace(rate=note.rate) for period in periods]

    today = clock.today()
    for index, period in enumerate(periods):
        day = fixing_day(period, calendar)
        if period not in paid and day < today:
            rate = _floating_rate(note, fixing_reference(note.reference, on=day))
            periods[index] = period._replace(rate=rate)
    return periods


def estimated_schedule(note: Note, calendar: BankCalendar) -> list[Period]:
    """Returns the periods, with the latest value in those that are yet to be fixed. Never pay from it."""
    periods = schedule(note, calendar)
    if not note.reference:
        return periods

    today = clock.today()
    estimate = _floating_rate(note, latest_reference(note.reference, on=today))
    for index, period in enumerate(periods):
        if fixing_day(period, calendar) >= today:
            periods[index] = period._replace(rate=estimate)
    return periods


def unfixed_periods(note: Note, calendar: BankCalendar, *, today: date) -> list[Period]:
    """Returns the periods that have begun without a value for their fixing day."""
    return [period for period in schedule(note, calendar) if period.rate is None and period.starts <= today]


@dataclass(frozen=True)
class Pricing:
    """A note as it is traded on one day."""

    note: Note
    settles_on: date
    redeemed_on: date
    periods: list[Period]
    calendar: BankCalendar

    @classmethod
    def of(cls, note: Note, traded_on: date, calendar: BankCalendar) -> "Pricing":
        return cls(
            note=note,
            settles_on=calendar.shift(traded_on, 1),
            redeemed_on=calendar.following(note.maturity_date),
            periods=estimated_schedule(note, calendar),
            calendar=calendar,
        )

    @property
    def obstacle(self) -> Problem | None:
        """Why the accrued interest cannot be worked out, if it cannot."""
        period = interest.accruing(self.periods, self.settles_on)
        if period is None or period.rate is not None:
            return None
        message = _(
            "The accrued interest needs the value of %(series)s for %(day)s. "
            "The note cannot be traded until the control desk enters it."
        )
        day = figures.day(fixing_day(period, self.calendar))
        return Problem("no_fixing", message, params={"series": self.note.get_reference_display(), "day": day})

    def require_fixing(self) -> None:
        if self.obstacle:
            raise MissingFixing.of([self.obstacle])

    @property
    def exact_accrued(self) -> Fraction:
        """A title's accrued interest. It raises `MissingFixing` rather than guess."""
        self.require_fixing()
        return interest.accrued(self.periods, self.settles_on)

    @property
    def accrued(self) -> Decimal | None:
        """A title's, for show. A trade's is rounded only once, on all its titles."""
        return None if self.obstacle else rounded(self.exact_accrued, 6)

    def yield_at(self, price: Decimal) -> Decimal | None:
        return interest.yield_of(price, on=self.settles_on, redeemed=self.redeemed_on, schedule=self.periods)


def pricing(security_id: int, traded_on: date, calendar: BankCalendar) -> Pricing | None:
    note = Note.objects.filter(security_id=security_id).first()
    return Pricing.of(note, traded_on, calendar) if note else None
