"""The bank calendar's exceptions. Every user may read them."""

from datetime import date, timedelta

from django.db.models import QuerySet
from django.utils.translation import get_language

from apps.core.calendar import bank_holidays
from apps.core.models import CalendarOverride


def overrides() -> QuerySet[CalendarOverride]:
    return CalendarOverride.objects.all()


def coming_exceptions(today: date) -> list[tuple[date, str, bool]]:
    """Returns a year of holidays and every later override: the day, why, and whether banks open."""
    language = "en_US" if get_language() == "en" else "es"
    holidays = bank_holidays(today.year, language) | bank_holidays(today.year + 1, language)
    days = {day: (name, False) for day, name in holidays.items() if day <= today + timedelta(days=366)}
    days |= {row.day: (row.reason, row.is_business_day) for row in overrides()}
    return [(day, *days[day]) for day in sorted(days) if day >= today]
