"""A placement is public once it is made. Until then it is for its lead, its issuer and the supervisors.

An auction's is public only once its result is. Until then it is also for those who were invited to bid.
"""

from dataclasses import dataclass
from datetime import date, timedelta

from django.db.models import Q, QuerySet, Sum
from django.http import Http404
from django.shortcuts import get_object_or_404

from apps.awards.queries import disclosure
from apps.clearing.models import Action, ActionKind
from apps.convocatorias.models import Invitee
from apps.core.queries import bank_calendar
from apps.core.refusals import Conflict
from apps.core.refusals import translatable as _
from apps.custody.models import Cebur, Movement, Settlement
from apps.custody.queries import notes, settlements
from apps.custody.queries.accounts import VIEWERS
from apps.custody.queries.payments import Payment, list_payments, list_waits
from apps.participants.models import SUPERVISORS, Role, User
from apps.placements.models import Method, Placement, State

OVER_ALLOTMENT_PCT = 15
AFTERMARKET = timedelta(days=30)


def placements(user: User) -> QuerySet[Placement]:
    if user.viewing_role not in VIEWERS:
        raise Http404
    rows = Placement.objects.select_related("issuer", "lead", "security__note", "underlying").order_by("-id")
    if user.role in SUPERVISORS:
        return rows
    own = Q(lead_id=user.organisation_id) | Q(issuer_id=user.organisation_id)
    public = Q(state__in=(State.PLACED, State.MATURED), security__awaits_notice=False)
    # A reopened note is public all along, and the size of its reopening only with that auction's notice.
    public &= Q(auction__reopens=None) | Q(disclosure.has_notice("auction"))
    invited = Q(auction__in=Invitee.objects.filter(organisation_id=user.organisation_id).values("auction"))
    return rows.filter(public | own | invited)


def placement(user: User, placement_id: int) -> Placement:
    return get_object_or_404(placements(user), id=placement_id)


def leads(user: User, row: Placement) -> bool:
    """Whether this user may over-allot it and report its stabilisation."""
    return row.method == Method.OFFERING and row.state == State.PLACED and filed_by(user, row)


def filed_by(user: User, row: Placement) -> bool:
    return row.method != Method.AUCTION and user.role == Role.TRADER and user.organisation_id == row.lead_id


def already_answered() -> Conflict:
    return Conflict("already_answered", _("This placement was already answered."))


def find_aftermarket_obstacle(row: Placement, day: date, today: date, attr: str | None = None) -> Conflict | None:
    if row.placed_on and row.placed_on <= day <= min(row.placed_on + AFTERMARKET, today):
        return None
    return Conflict("not_in_aftermarket", _("This is only for the 30 days from the placement, up to today."), attr=attr)


def find_obstacle_to_over_allotting(row: Placement, today: date, titles: int = 1) -> Conflict | None:
    if obstacle := find_aftermarket_obstacle(row, today, today):
        return obstacle
    since = Action.objects.filter(security=row.security, started_at__gte=row.filed_at)
    if since.exclude(kind=ActionKind.CASH_DIVIDEND).exclude(id__in=row.adjustments.values("action")).exists():
        return Conflict("since_adjusted", _("A corporate action has changed these shares since they were placed."))
    left = row.titles * OVER_ALLOTMENT_PCT // 100 - row.over_allotments.aggregate(n=Sum("titles", default=0))["n"]
    if titles > left:
        message = _("The over-allotment is at most 15%% of the offering. %(left)s titles are left.")
        return Conflict("over_allotment_full", message, attr="titles", left=f"{left:,}")
    return None


def own_settlements(user: User, row: Placement) -> QuerySet[Settlement]:
    dealings = (Movement.TRADE, Movement.REPORTO, Movement.REPURCHASE)
    return settlements.settlements(user).filter(security_id=row.security_id or 0).exclude(kind__in=dealings)


def payments(row: Placement, today: date) -> list[Payment]:
    note = Cebur.objects.filter(security=row.security).first()
    return list_payments(note, today) if note else []


@dataclass(frozen=True, order=True)
class MissingValue:
    """A day's reference value that a note's payment needs and lacks."""

    day: date
    reference: str
    symbol: str
    pays_on: date


def missing_values(today: date, *, with_secret: bool = True) -> list[MissingValue]:
    """Returns each value that should be in by now. A note is secret until its auction's result is published."""
    calendar = bank_calendar()
    placed = Q(security__in=Placement.objects.filter(state=State.PLACED).values("security"))
    running = Cebur.objects.filter(placed | Q(loaded_on__isnull=False, security__ended_on=None))
    if not with_secret:
        running = running.filter(security__awaits_notice=False)
    return sorted(
        {
            MissingValue(day, gap.series.code, note.security.symbol, wait.due.due_on)
            for note in running.select_related("security")
            if note.terms.list_series()
            for wait in list_waits(note, notes.load_note(note, calendar), today)
            for gap in wait.gaps
            for day in gap.days
        }
    )
