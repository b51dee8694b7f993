"""The bank calendar's exceptions, and reference rates."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.db import connection, transaction

from apps.convocatorias import topics
from apps.convocatorias.models import LIVE, Auction, Substitute
from apps.convocatorias.queries import market as queries
from apps.convocatorias.rules import references
from apps.core import audit, clock
from apps.core.models import CalendarOverride, ReferenceRate
from apps.core.refusals import Conflict, refuse_any
from apps.core.refusals import translatable as _
from apps.notifications import live
from apps.participants.access import require
from apps.participants.models import Role, User


@transaction.atomic
def set_day(*, by: User, day: date, is_business_day: bool, reason: str) -> CalendarOverride:
    """Makes a day an exception to the bank calendar. Published convocatorias keep their dates."""
    require(by.role == Role.OPERATOR)
    audit.record(by, audit.Action.CALENDAR_CHANGED, day, business_day=is_business_day, reason=reason)
    defaults = {"is_business_day": is_business_day, "reason": reason}
    return CalendarOverride.objects.update_or_create(day=day, defaults=defaults)[0]


@transaction.atomic
def publish_reference(*, by: User, reference: str, day: date, rate: Decimal, substitute: str = "") -> ReferenceRate:
    """Stores a day's value, unless it already stands. `substitute` is why it is not the one that was published."""
    require(by.is_desk)
    rate = references.check_rate(rate)
    references.check_day(day, clock.today())
    _lock_references()
    standing = queries.references().filter(reference=reference, day=day).first()
    if standing and (standing.rate, queries.substitute_reason(standing)) == (rate, substitute):
        return standing

    value = ReferenceRate.objects.create(reference=reference, day=day, rate=rate)
    detail: dict[str, Any] = {"day": day, "rate": rate}
    if substitute:
        Substitute.objects.create(value=value, reason=substitute)
        detail["reason"] = substitute
    audit.record(by, audit.Action.REFERENCE_PUBLISHED, reference, **detail)
    _reprice(reference)
    return value


@transaction.atomic
def upload_references(*, by: User, sheet: bytes, is_confirmed: bool = False, version: str = "") -> list[ReferenceRate]:
    """Stores all of the sheet or none. Returns the rates that are new or differ, so the same sheet twice adds nothing.

    `is_confirmed` answers the preview's doubts, and `version` is the preview's, if one was shown.
    """
    require(by.is_desk)
    _lock_references()
    preview = queries.preview_sheet(sheet)
    # With no changes left, this is the same upload again.
    if preview.changes and version and version != preview.version:
        raise Conflict("rates_changed", _("The stored rates changed after this preview. Check it again."))
    if not is_confirmed:
        refuse_any(preview.list_unconfirmed())
    rows = [ReferenceRate(reference=name, day=day, rate=rate) for (name, day), rate in preview.changes.items()]
    names = " ".join(one.reference for one in preview.series)
    audit.record(by, audit.Action.REFERENCE_PUBLISHED, names, rates=len(rows))
    _reprice(*{row.reference for row in rows})
    return ReferenceRate.objects.bulk_create(rows)


def _lock_references() -> None:
    """Makes writers take turns, so that the same value sent twice at once is stored once. Readers do not wait."""
    with connection.cursor() as cursor:
        cursor.execute("LOCK TABLE core_referencerate IN SHARE ROW EXCLUSIVE MODE")


def _reprice(*names: str) -> None:
    priced_on_them = Auction.objects.filter(state__in=LIVE, reference__in=names).values_list("id", flat=True)
    live.changed(*map(topics.book, priced_on_them))
