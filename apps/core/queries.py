from datetime import date

from apps.core import hot
from apps.core.calendar import BankCalendar
from apps.core.models import CalendarOverride, ReferenceRate

_overrides = hot.compiled(lambda: CalendarOverride.objects.values_list("day", "is_business_day"))


def bank_calendar() -> BankCalendar:
    return BankCalendar(dict(_overrides()))


def latest_reference(reference: str, *, on: date) -> ReferenceRate | None:
    return ReferenceRate.objects.filter(reference=reference, day__lte=on).order_by("day", "id").last()
