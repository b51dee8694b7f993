"""The stored values. Every user may read them."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from django.db.models import Exists, OuterRef, QuerySet

from apps.core import clock
from apps.core.queries import bank_calendar
from apps.rates.models import ReferenceRate
from apps.rates.queries.series import load_catalogue
from apps.rates.rules.preview import Preview, build_preview
from apps.rates.rules.sheet import Key, read_sheet


def list_values() -> QuerySet[ReferenceRate]:
    """Returns every entry, corrected ones too, with the latest first."""
    return ReferenceRate.objects.select_related("substitute").order_by("-day", "-id")


def load_values(code: str, *, since: date = date.min) -> dict[date, Decimal]:
    """Returns a series' value for each day. A correction replaces the value that it corrects."""
    return dict(ReferenceRate.objects.filter(reference=code, day__gte=since).order_by("id").values_list("day", "rate"))


def latest_reference(reference: str, *, on: date) -> ReferenceRate | None:
    """Returns the last value dated `on` or before, however old. No price or payment may rest on it."""
    return ReferenceRate.objects.filter(reference=reference, day__lte=on).order_by("day", "id").last()


def load_stored(codes: Iterable[str]) -> dict[Key, Decimal]:
    return {(code, day): value for code in codes for day, value in load_values(code).items()}


def preview_upload(data: bytes) -> Preview:
    calendar = bank_calendar()
    sheet = read_sheet(data, today=clock.today(), calendar=calendar, catalogue=load_catalogue())
    return build_preview(sheet, load_stored({code for code, _day in sheet.rates}), calendar)


def list_substitutes(code: str) -> dict[date, str]:
    """Returns by day why the value that stands is a declared substitute."""
    later = ReferenceRate.objects.filter(reference=code, day=OuterRef("day"), id__gt=OuterRef("id"))
    standing = ReferenceRate.objects.filter(~Exists(later), reference=code, substitute__isnull=False)
    return dict(standing.values_list("day", "substitute__reason"))
