from datetime import date

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404

from apps.convocatorias.models import LIVE, Programme, State
from apps.convocatorias.rules import terms
from apps.participants.models import OVERSEERS, Role, User


def programmes(user: User) -> QuerySet[Programme]:
    rows = Programme.objects.select_related("issuer", "coordinator").order_by("issuer__name", "id")
    if user.role == Role.ISSUER:
        return rows.filter(issuer_id=user.organisation_id)
    if user.role == Role.COORDINATOR:
        return rows.filter(coordinator_id=user.organisation_id)
    return rows if user.role in OVERSEERS else rows.none()


def programme(user: User, programme_id: int) -> Programme:
    return get_object_or_404(programmes(user), id=programme_id)


def may_change(user: User, *, issuer_id: int) -> bool:
    return user.role == Role.OPERATOR or (user.role == Role.ISSUER and user.organisation_id == issuer_id)


def room(programme: Programme, *, on: date) -> terms.Room:
    # One statement, or an auction decided between two would be counted in neither.
    rows = list(
        programme.auctions.filter(is_rehearsal=False, state__in=[*LIVE, State.ALLOCATED])
        .exclude(state=State.ALLOCATED, maturity_date__lt=on)
        .select_related("link")
        .defer("terms")
    )
    return terms.room(
        programme.authorised,
        issues=[(row.issued, row.maturity_date) for row in rows if row.state == State.ALLOCATED],
        claims=[terms.Claim((row.link or row).maximum, row.link_id) for row in rows if row.is_live],
        on=on,
    )
