"""The vendor's prices. Whoever shows one has checked that its reader may know of the note."""

from collections.abc import Collection
from datetime import date

from django.db.models import OuterRef, QuerySet, Subquery

from apps.custody.models import Security
from apps.vectors.models import VendorPrice


def list_latest(security_ids: Collection[int], today: date) -> QuerySet[VendorPrice]:
    """Returns each note's price of the latest day that it has one for, as last corrected."""
    latest = VendorPrice.objects.filter(security=OuterRef("id"), day__lte=today).order_by("-day", "-id")
    chosen = Security.objects.filter(id__among=security_ids).values(price=Subquery(latest.values("id")[:1]))
    return VendorPrice.objects.filter(id__in=chosen)
