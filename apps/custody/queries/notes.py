"""A CEBUR's schedule, with the rates that are known."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from apps.core.calendar import BankCalendar
from apps.core.money import rounded
from apps.core.queries import latest_reference
from apps.custody.models import Note
from apps.custody.rules import interest
from apps.custody.rules.interest import Period


def schedule(note: Note, calendar: BankCalendar) -> list[Period]:
    """A period whose reference is yet to be published takes the latest."""
    if note.coupon_days is None:
        return []
    paid = [Period(*row) for row in note.paid.values_list(*Period._fields)]
    found = interest.periods(note.issue_date, note.maturity_date, note.coupon_days, calendar, paid)
    latest = latest_reference(note.reference, on=note.maturity_date) if note.reference else None

    def rate(period: Period) -> Decimal | None:
        if not note.reference:
            return note.rate
        fixing = calendar.shift(period.starts, -1)
        known = latest if latest is None or latest.day <= fixing else latest_reference(note.reference, on=fixing)
        return None if known is None else max(Decimal(0), known.rate + note.rate)

    return [period if period in paid else period._replace(rate=rate(period)) for period in found]


@dataclass(frozen=True)
class Pricing:
    """A note as it is traded today."""

    note: Note
    settles_on: date
    redeemed_on: date
    periods: list[Period]

    @classmethod
    def of(cls, note: Note, traded_on: date, calendar: BankCalendar) -> "Pricing":
        return cls(note, calendar.shift(traded_on, 1), calendar.following(note.maturity_date), schedule(note, calendar))

    @property
    def exact_accrued(self) -> Fraction:
        return interest.accrued(self.periods, self.settles_on)

    @property
    def accrued(self) -> Decimal:
        """A title's, for show. A trade's is rounded only once, on all its titles."""
        return rounded(self.exact_accrued, 6)

    def yield_at(self, price: Decimal) -> Decimal | None:
        return interest.yield_of(price, on=self.settles_on, redeemed=self.redeemed_on, schedule=self.periods)


def pricing(security_id: int, traded_on: date, calendar: BankCalendar) -> Pricing | None:
    note = Note.objects.filter(security_id=security_id).first()
    return Pricing.of(note, traded_on, calendar) if note else None
