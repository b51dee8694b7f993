from datetime import date

from apps.core.calendar import BankCalendar
from apps.core.models import CalendarOverride, ReferenceRate


def bank_calendar() -> BankCalendar:
    return BankCalendar(dict(CalendarOverride.objects.values_list("day", "is_business_day")))


def latest_reference(reference: str, *, on: date) -> ReferenceRate | None:
    return ReferenceRate.objects.filter(reference=reference, day__lte=on).order_by("day", "id").last()
