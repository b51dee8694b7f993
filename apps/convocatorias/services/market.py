"""The bank calendar's exceptions."""

from datetime import date

from django.db import transaction

from apps.core import audit
from apps.core.models import CalendarOverride
from apps.participants.access import require
from apps.participants.models import Role, User


@transaction.atomic
def set_day(*, by: User, day: date, is_business_day: bool, reason: str) -> CalendarOverride:
    """Makes a day an exception to the bank calendar. Published convocatorias keep their dates."""
    require(by.role == Role.OPERATOR)
    audit.record(by, audit.Action.CALENDAR_CHANGED, day, business_day=is_business_day, reason=reason)
    defaults = {"is_business_day": is_business_day, "reason": reason}
    return CalendarOverride.objects.update_or_create(day=day, defaults=defaults)[0]
