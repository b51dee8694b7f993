"""The bank calendar's exceptions, and reference rates. Every user may read them."""

from datetime import date, timedelta

from django.db.models import QuerySet
from django.utils.translation import get_language

from apps.convocatorias.rules.reference_preview import Preview, build_preview
from apps.convocatorias.rules.reference_sheet import read_sheet
from apps.core import clock
from apps.core.calendar import bank_holidays
from apps.core.models import CalendarOverride, ReferenceRate
from apps.core.queries import bank_calendar


def overrides() -> QuerySet[CalendarOverride]:
    return CalendarOverride.objects.all()


def coming_exceptions(today: date) -> list[tuple[date, str, bool]]:
    """Returns a year of holidays and every later override: the day, why, and whether banks open."""
    language = "en_US" if get_language() == "en" else "es"
    holidays = bank_holidays(today.year, language) | bank_holidays(today.year + 1, language)
    days = {day: (name, False) for day, name in holidays.items() if day <= today + timedelta(days=366)}
    days |= {row.day: (row.reason, row.is_business_day) for row in overrides()}
    return [(day, *days[day]) for day in sorted(days) if day >= today]


def references() -> QuerySet[ReferenceRate]:
    return ReferenceRate.objects.select_related("substitute").order_by("-day", "-id")


def substitute_reason(value: ReferenceRate) -> str:
    """Returns why the desk declared this value a substitute, or nothing if it is the published one."""
    return value.substitute.reason if hasattr(value, "substitute") else ""


def preview_sheet(data: bytes) -> Preview:
    calendar = bank_calendar()
    sheet = read_sheet(data, today=clock.today(), calendar=calendar)
    rows = ReferenceRate.objects.order_by("id").values_list("reference", "day", "rate")
    return build_preview(sheet, {(name, day): rate for name, day, rate in rows}, calendar)
