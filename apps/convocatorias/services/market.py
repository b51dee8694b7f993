"""The bank calendar's exceptions, and reference rates."""

from datetime import date
from decimal import Decimal

from django.db import transaction

from apps.convocatorias import topics
from apps.convocatorias.models import LIVE, Auction
from apps.core import audit, clock
from apps.core.models import CalendarOverride, ReferenceRate
from apps.core.money import has_places
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.notifications import live
from apps.participants.access import require
from apps.participants.models import Role, User


@transaction.atomic
def set_day(*, by: User, day: date, is_business_day: bool, reason: str) -> CalendarOverride:
    """Published convocatorias keep their dates."""
    require(by.role == Role.OPERATOR)
    audit.record(by, audit.Action.CALENDAR_CHANGED, day, business_day=is_business_day, reason=reason)
    defaults = {"is_business_day": is_business_day, "reason": reason}
    return CalendarOverride.objects.update_or_create(day=day, defaults=defaults)[0]


@transaction.atomic
def publish_reference(*, by: User, reference: str, day: date, rate: Decimal) -> ReferenceRate:
    require(by.is_desk)
    if not (0 <= rate < 100 and has_places(rate, 4)):
        raise Refusal("rate_invalid", _("A reference rate is from 0 to below 100, with up to 4 decimals."), attr="rate")
    if day > clock.today():
        raise Refusal("day_in_future", _("A rate cannot be published for a future day."), attr="day")
    audit.record(by, audit.Action.REFERENCE_PUBLISHED, reference, day=day, rate=rate)
    priced_on_it = Auction.objects.filter(state__in=LIVE, reference=reference).values_list("id", flat=True)
    live.changed(*map(topics.book, priced_on_it))
    return ReferenceRate.objects.create(reference=reference, day=day, rate=round(rate, 4))
