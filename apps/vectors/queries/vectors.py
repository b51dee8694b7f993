"""The uploads, for those who make them and for the auditor."""

from django.db.models import Count, Max, Q, QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404

from apps.custody.queries.known_notes import list_known_notes
from apps.participants.models import Role, User
from apps.vectors.models import Vector, VendorPrice


def vectors(user: User) -> QuerySet[Vector]:
    """Returns them with their `day`, and their counts of prices `stored` and `corrected`."""
    if not (user.is_desk or user.role == Role.AUDITOR):
        raise Http404
    is_known = Q(prices__security__in=list_known_notes(user).values("pk"))
    rows = Vector.objects.annotate(
        day=Max("prices__day"),
        stored=Count("prices", filter=is_known),
        corrected=Count("prices", filter=is_known & Q(prices__is_correction=True)),
    )
    return rows.select_related("by").order_by("-id")


def vector(user: User, vector_id: int) -> Vector:
    return get_object_or_404(vectors(user), id=vector_id)


def list_prices(user: User, vector_id: int) -> QuerySet[VendorPrice]:
    rows = vector(user, vector_id).prices.filter(security__in=list_known_notes(user).values("pk"))
    return rows.select_related("security").order_by("security__symbol")
