from datetime import date, timedelta

from apps.core import sql
from apps.core.calendar import BankCalendar
from apps.core.models import Reference, ReferenceRate

OLDEST_REFERENCE = timedelta(days=7)


def bank_calendar() -> BankCalendar:
    return BankCalendar(dict(sql.fetch("SELECT day, is_business_day FROM core_calendaroverride")))


def latest_reference(reference: str, *, on: date) -> ReferenceRate | None:
    """Returns the last value dated `on` or before, however old. No price or payment may rest on it."""
    return ReferenceRate.objects.filter(reference=reference, day__lte=on).order_by("day", "id").last()


def recent_reference(reference: str, *, on: date) -> ReferenceRate | None:
    """Returns the value that an auction may be priced on: the latest, if it is at most seven days old."""
    latest = latest_reference(reference, on=on)
    if latest is None or on - latest.day > OLDEST_REFERENCE:
        return None
    return latest


def fixing_reference(reference: str, *, on: date) -> ReferenceRate | None:
    """Returns the value that a payment may use: the day's own, or a recent one of CETES, which is weekly."""
    if reference == Reference.CETES:
        return recent_reference(reference, on=on)
    return ReferenceRate.objects.filter(reference=reference, day=on).order_by("id").last()
