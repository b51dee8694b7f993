"""A placement is public once it is made. Until then it is for its lead, its issuer and the supervisors.

An auction's is public only once its result is. Until then it is also for those who were invited to bid.
"""

from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from django.db.models import Q, QuerySet, Sum
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext

from apps.clearing.models import Action, ActionKind
from apps.convocatorias.models import Invitee
from apps.core.money import FACE_VALUE, rounded, scaled
from apps.core.queries import bank_calendar
from apps.core.refusals import Conflict
from apps.core.refusals import translatable as _
from apps.custody.models import OPEN, Cebur, Movement, Settlement
from apps.custody.queries import notes, settlements
from apps.custody.queries.accounts import VIEWERS
from apps.notes.rules import outlook
from apps.notes.rules.arithmetic import round_half_up, simple_interest
from apps.notes.rules.fixings import list_wanted_days
from apps.notes.rules.periods import Period
from apps.participants.models import SUPERVISORS, Role, User
from apps.placements.models import Method, Placement, State

OVER_ALLOTMENT_PCT = 15
AFTERMARKET = timedelta(days=30)


def placements(user: User) -> QuerySet[Placement]:
    if user.role not in VIEWERS:
        raise Http404
    rows = Placement.objects.select_related("issuer", "lead", "security__note", "underlying").order_by("-id")
    if user.role in SUPERVISORS:
        return rows
    own = Q(lead_id=user.organisation_id) | Q(issuer_id=user.organisation_id)
    public = Q(state__in=(State.PLACED, State.MATURED), security__awaits_notice=False)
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
    return settlements.settlements(user).filter(security_id=row.security_id or 0).exclude(kind=Movement.TRADE)


_STATUSES = {
    "scheduled": _("Scheduled"),
    "estimated": _("Rate not fixed yet"),
    "no_rate": _("Waiting for its rate"),
    "pending": _("Pending"),
    "failed": _("Overdue"),
    "settled": _("Paid"),
}


@dataclass(frozen=True)
class Payment:
    """The redemption has no `number`."""

    number: int | None
    starts: date | None
    day: date
    rate: Decimal | None
    amount: Decimal | None
    status: str
    fixing_day: date | None = None

    @property
    def days(self) -> int | None:
        return (self.day - self.starts).days if self.starts else None

    @property
    def label(self) -> str:
        return gettext(_STATUSES[self.status])


def payments(row: Placement, today: date) -> list[Payment]:
    """Whether an issuer has paid is public."""
    if (note := Cebur.objects.filter(security=row.security).select_related("security").first()) is None:
        return []
    calendar = bank_calendar()
    paid = set(note.paid.values_list("number", flat=True))
    owed = Settlement.objects.filter(
        security=note.security, kind__in=(Movement.INTEREST, Movement.REDEMPTION), status__in=OPEN
    )
    still = dict(owed.values_list("source", "status"))

    model = notes.load_note(note, calendar)
    lacking = {lack.period.number for lack in outlook.list_lacks(model, today)}

    def of_period(period: Period) -> Payment:
        fixing = model.fix(period)
        wanted = list_wanted_days(note.terms, calendar, period.starts, period.ends)
        fixing_day = wanted[-1][0] if note.reference else None
        rate = fixing.rate
        if period.number in paid:
            status = still.get(interest_source(note, period.number), "settled")
        elif period.number in lacking:
            status = "no_rate"
        elif rate is None:
            status = "estimated"
            rate = outlook.estimate_rate(model, period, today)
        else:
            status = "scheduled"
        amount = None if rate is None else rounded(simple_interest(period.face, rate, period.days), 6)
        shown_rate = None if rate is None else round_half_up(rate, 4)
        return Payment(period.number, period.starts, period.ends, shown_rate, amount, status, fixing_day)

    status = still.get(redemption_source(note), "settled") if note.security.ended_on else "scheduled"
    redemption = Payment(
        None, None, calendar.following(note.maturity_date), None, scaled(FACE_VALUE * 10**6, 6), status
    )
    return [redemption] if note.terms.is_discounted else [*map(of_period, model.periods), redemption]


@dataclass(frozen=True, order=True)
class MissingValue:
    """A day's reference value that a note's period has begun without."""

    day: date
    reference: str
    symbol: str
    pays_on: date


def missing_values(today: date) -> list[MissingValue]:
    calendar = bank_calendar()
    floating = Cebur.objects.exclude(reference="").filter(security__placements__state=State.PLACED)
    return sorted(
        MissingValue(day, note.reference, note.security.symbol, lack.period.paid_on)
        for note in floating.select_related("security")
        for lack in outlook.list_lacks(notes.load_note(note, calendar), today)
        for day in lack.gap.days
    )


def interest_source(note: Cebur, number: int) -> str:
    return f"interest:{note.pk}:{number}"


def redemption_source(note: Cebur) -> str:
    return f"redemption:{note.pk}"
