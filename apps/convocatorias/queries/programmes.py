from datetime import date
from decimal import Decimal

from django.db.models import Q, QuerySet, Sum
from django.shortcuts import get_object_or_404

from apps.convocatorias.models import LIVE, Programme, State
from apps.convocatorias.rules import terms
from apps.core import clock
from apps.core.money import face_of
from apps.core.queries import bank_calendar
from apps.custody.models import OPEN, Cebur, Movement, Settlement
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
        overdue=_overdue_principal(programme, on=on),
        claims=[terms.Claim((row.link or row).maximum, row.link_id) for row in rows if row.is_live],
        on=on,
    )


def _overdue_principal(programme: Programme, *, on: date) -> Decimal:
    """Returns the principal that is still unpaid after its day of payment, of the notes that have matured by `on`."""
    today = clock.today()
    matured = programme.auctions.filter(is_rehearsal=False, state=State.ALLOCATED, maturity_date__lte=min(on, today))
    issued = dict(matured.values_list("ticker", "issued"))
    owed = Settlement.objects.filter(kind=Movement.REDEMPTION, status__in=OPEN, security__symbol__in=issued)
    titles_owed = dict(owed.values_list("security").annotate(Sum("titles")))
    unpaid = Cebur.objects.filter(Q(security__ended_on=None) | Q(security__in=titles_owed), security__symbol__in=issued)

    overdue = Decimal("0.00")
    for note in unpaid.select_related("security"):
        if bank_calendar().following(note.maturity_date) >= today:
            continue
        if note.security.ended_on is None:
            # Its redemption has not even been instructed.
            overdue += issued[note.security.symbol]
        else:
            overdue += face_of(titles_owed[note.pk])
    return overdue
