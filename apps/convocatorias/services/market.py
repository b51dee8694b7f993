"""The bank calendar's exceptions, and reference rates."""

from datetime import date
from decimal import Decimal

from django.db import transaction

from apps.convocatorias import topics
from apps.convocatorias.models import LIVE, Auction
from apps.convocatorias.rules import references
from apps.core import audit, clock
from apps.core.models import CalendarOverride, ReferenceRate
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
    rate = references.check_rate(rate)
    references.check_day(day, clock.today())
    audit.record(by, audit.Action.REFERENCE_PUBLISHED, reference, day=day, rate=rate)
    _reprice(reference)
    return ReferenceRate.objects.create(reference=reference, day=day, rate=rate)


@transaction.atomic
def upload_references(*, by: User, sheet: bytes) -> list[ReferenceRate]:
    """All of the sheet or none. Returns the rates that are new or differ, so the same sheet twice adds nothing."""
    require(by.is_desk)
    rates = references.read_sheet(sheet, today=clock.today())
    known = {(row.reference, row.day): row.rate for row in ReferenceRate.objects.order_by("id")}
    rows = [
        ReferenceRate(reference=n, day=day, rate=rate)
        for (n, day), rate in rates.items()
        if known.get((n, day)) != rate
    ]
    audit.record(
        by, audit.Action.REFERENCE_PUBLISHED, " ".join(sorted({name for name, _day in rates})), rates=len(rows)
    )
    _reprice(*{row.reference for row in rows})
    return ReferenceRate.objects.bulk_create(rows)


def _reprice(*names: str) -> None:
    priced_on_them = Auction.objects.filter(state__in=LIVE, reference__in=names).values_list("id", flat=True)
    live.changed(*map(topics.book, priced_on_them))
