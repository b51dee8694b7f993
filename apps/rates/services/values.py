"""Stores values: one that the desk types, or all those of a sheet."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import connection, transaction

from apps.core import audit, clock
from apps.core.refusals import Conflict, refuse_any
from apps.core.refusals import translatable as _
from apps.notifications import live
from apps.participants.access import require
from apps.participants.models import User
from apps.rates import topics
from apps.rates.models import ReferenceRate, Substitute
from apps.rates.queries import values as queries
from apps.rates.queries.series import require_series
from apps.rates.rules.catalogue import Definition
from apps.rates.rules.preview import find_doubts
from apps.rates.rules.sheet import Key, Sheet
from apps.rates.rules.values import check_day, check_value


@transaction.atomic
def publish_reference(
    *, by: User, reference: str, day: date, rate: Decimal, substitute: str = "", is_confirmed: bool = True
) -> ReferenceRate:
    """Stores a day's value, unless it already stands. `substitute` is why it is not the one that was published.

    Unless `is_confirmed`, it refuses a value that a sheet's preview would doubt.
    """
    require(by.is_desk)
    series = require_series(reference)
    rate = check_value(series, rate)
    check_day(series, day, clock.today())
    lock_values()
    standing = queries.list_values().filter(reference=reference, day=day).first()
    if standing and (standing.rate, standing.substitute_reason) == (rate, substitute):
        return standing
    if not is_confirmed:
        _refuse_doubts(series, day, rate)

    value = ReferenceRate.objects.create(reference=reference, day=day, rate=rate)
    detail: dict[str, Any] = {"day": day, "rate": rate}
    if substitute:
        Substitute.objects.create(value=value, reason=substitute)
        detail["reason"] = substitute
    audit.record(by, audit.Action.REFERENCE_PUBLISHED, reference, **detail)
    live.changed(topics.ANY_SERIES, topics.series(reference))
    return value


def _refuse_doubts(series: Definition, day: date, rate: Decimal) -> None:
    sheet = Sheet({series.code: series})
    sheet.add(series, day, rate)
    doubts = find_doubts(sheet, sheet.rates, queries.load_stored([series.code]))
    refuse_any(replace(doubt.problem, attr="is_confirmed") for doubt in doubts)


@transaction.atomic
def publish_values(*, by: User, reference: str, values: Mapping[date, Decimal]) -> list[ReferenceRate]:
    """Stores many days of one series, with no preview. Returns those that are new or differ."""
    require(by.is_desk)
    series = require_series(reference)
    checked = {day: check_value(series, value) for day, value in sorted(values.items())}
    check_day(series, max(checked, default=date.min), clock.today())
    lock_values()
    stored = queries.load_values(reference)
    return store_changes(by, {(reference, day): value for day, value in checked.items() if stored.get(day) != value})


@transaction.atomic
def upload_references(*, by: User, sheet: bytes, is_confirmed: bool = False, version: str = "") -> list[ReferenceRate]:
    """Stores all of the sheet or none. Returns the rates that are new or differ, so the same sheet twice adds nothing.

    `is_confirmed` answers the preview's doubts, and `version` is the preview's, if one was shown.
    """
    require(by.is_desk)
    lock_values()
    preview = queries.preview_upload(sheet)
    # With no changes left, this is the same upload again.
    if preview.changes and version and version != preview.version:
        raise Conflict("rates_changed", _("The stored rates changed after this preview. Check it again."))
    if not is_confirmed:
        refuse_any(preview.list_unconfirmed())
    return store_changes(by, preview.changes)


def lock_values() -> None:
    """Makes writers take turns, so that the same value sent twice at once is stored once. Readers do not wait."""
    with connection.cursor() as cursor:
        cursor.execute("LOCK TABLE core_referencerate IN SHARE ROW EXCLUSIVE MODE")


def store_changes(by: User | None, changes: Mapping[Key, Decimal]) -> list[ReferenceRate]:
    """Writes values that were checked under `lock_values`. With no user they were fetched."""
    if not changes:
        return []
    rows = [ReferenceRate(reference=code, day=day, rate=rate) for (code, day), rate in changes.items()]
    codes = list(dict.fromkeys(row.reference for row in rows))
    audit.record(by, audit.Action.REFERENCE_PUBLISHED, " ".join(codes), rates=len(rows))
    live.changed(topics.ANY_SERIES, *map(topics.series, codes))
    return ReferenceRate.objects.bulk_create(rows)
