"""The deadlines that the Bases set for one auction, and who owes each."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from django.db.models import Exists, Min, OuterRef, QuerySet
from django.utils.translation import gettext

from apps.awards.queries import clients
from apps.convocatorias.models import LIVE, NOTICES, Auction, Event, Happening, State
from apps.convocatorias.queries import auctions
from apps.convocatorias.queries.outages import held_until
from apps.convocatorias.queries.terms import publish_by
from apps.convocatorias.rules.schedule import TO_TELL_OF_AN_OUTAGE
from apps.core import clock
from apps.core.calendar import at, day_of, end_of
from apps.core.queries import bank_calendar
from apps.core.refusals import translatable as _
from apps.notifications.queries import delivered_at
from apps.participants.models import Role, User

LABELS = {
    "publication": _("Publish the convocatoria two business days before the issue"),
    "codes": _("Send the codes one business day before the issue"),
    "outage": _("Decide how to go on after the outage"),
    "told": _("Tell everyone of the outage decision within 30 minutes"),
    "decision": _("Decide within two hours of the close"),
    "results": _("Give bidders their result within 120 minutes"),
    "results_all": _("Tell every participant the result by 17:00"),
    "result_notice": _("Publish the result notice on the same day"),
    "placement_notice": _("Publish the aviso de colocación by the next business day"),
    "clients": _("Assign the titles to clients on the issue date"),
}
_SOON = timedelta(minutes=15)
# Duties end within days of the settlement. One that is still open then stays on the auction's own checklist.
_WATCHED = timedelta(days=10)


@dataclass(frozen=True)
class Duty:
    """It cannot be done before `is_possible`. `debtors` are the organisations that owe it, or none for the desk."""

    name: str
    role: Role
    debtors: frozenset[int]
    due_at: datetime
    done_at: datetime | None
    now: datetime
    is_possible: bool = True
    warning: timedelta = _SOON
    key: str = ""
    is_missed: bool = False

    @property
    def label(self) -> str:
        return gettext(LABELS[self.name])

    @property
    def status(self) -> str:
        if self.is_missed:
            return "missed"
        if self.done_at:
            return "done" if self.done_at <= self.due_at else "late"
        return "overdue" if self.now > self.due_at else "pending"

    def is_owed_by(self, user: User) -> bool:
        is_theirs = (
            user.is_desk if self.role == Role.DESK else user.role == self.role and user.organisation_id in self.debtors
        )
        may_do = user.may_enter or not user.is_bidder
        return is_theirs and may_do and self.is_possible and not self.done_at


def watched(rows: QuerySet[Auction], today: date) -> QuerySet[Auction]:
    recent = rows.filter(settlement_date__gte=today - _WATCHED).exclude(state=State.DRAFT)
    return recent | rows.filter(state__in=LIVE)


def checklist(user: User, auction: Auction) -> list[Duty]:
    """Returns the duties that the user may see.

    Who must assign titles tells who won, so a member sees only its own duty and the desk does not see it.
    """
    if user.is_bidder:
        return list(_list_assignments(auction, clock.now(), only=user.organisation_id))
    return [duty for duty in duties(auction, clock.now()) if duty.name != "clients" or not user.is_desk]


def owed(user: User) -> list[tuple[Auction, Duty]]:
    rows = watched(auctions.issues(user), clock.today()).filter(is_rehearsal=False)
    if user.is_bidder:
        rows = rows.filter(state=State.ALLOCATED)
    if user.role == Role.ISSUER:
        # The two notices are the last that an issuer owes.
        published = [Exists(Event.objects.filter(auction=OuterRef("pk"), kind=notice)) for notice in NOTICES]
        rows = rows.exclude(*published)
    found = [(auction, duty) for auction in rows for duty in checklist(user, auction) if duty.is_owed_by(user)]
    return sorted(found, key=lambda pair: pair[1].due_at)


def duties(auction: Auction, now: datetime) -> list[Duty]:
    events = {(kind, key): moment for kind, key, moment in auction.events.values_list("kind", "key", "at")}
    if not auction.is_auctioned:
        return [*_list_agreed_notices(auction, now, events), *_list_assignments(auction, now)]
    found = [] if auction.is_rehearsal else list(_list_before_bidding(auction, now))
    found += _list_for_outages(auction, now, events)
    if auction.state != State.CANCELLED and not held_until(auction, now):
        found += [*_list_after_close(auction, now, events), *_list_assignments(auction, now)]
    return found


def _list_agreed_notices(auction: Auction, now: datetime, events: dict[tuple[str, str], datetime]) -> Iterator[Duty]:
    """A book or a direct placement owes only the two notices, counted from the day of its award."""
    if awarded_at := events.get((Happening.ALLOCATED, "")):
        issuer = frozenset([auction.issuer_id])
        day = day_of(awarded_at)
        days = {Happening.RESULT_NOTICE: day, Happening.PLACEMENT_NOTICE: bank_calendar().shift(day, 1)}
        for notice, due_on in days.items():
            done_at = events.get((notice, ""))
            yield Duty(notice.value, Role.ISSUER, issuer, end_of(due_on), done_at, now, warning=timedelta(hours=7))


def _list_before_bidding(auction: Auction, now: datetime) -> Iterator[Duty]:
    calendar = bank_calendar()
    issue_date = date.fromisoformat(auction.terms["issue_date"])
    issuer = frozenset([auction.issuer_id])
    yield Duty("publication", Role.ISSUER, issuer, publish_by([auction]), auction.published_at, now)
    sent = delivered_at(f"{auction.id}:codes")
    yield Duty(
        "codes", Role.DESK, frozenset(), end_of(calendar.shift(issue_date, -1)), sent, now, warning=timedelta(days=1)
    )


def _list_for_outages(auction: Auction, now: datetime, events: dict[tuple[str, str], datetime]) -> Iterator[Duty]:
    issuer = frozenset([auction.issuer_id])
    coordinator = frozenset([auction.coordinator_id])
    for outage in auction.outages.order_by("id"):
        key = str(outage.id)
        due_at = outage.declared_at + TO_TELL_OF_AN_OUTAGE
        yield Duty("outage", Role.ISSUER, issuer, due_at, outage.resolved_at, now, auction.is_live, key=key)
        if outage.resolved_at:
            ways = [delivered_at(f"{auction.id}:outage-{key}"), events.get((Happening.TOLD, key))]
            told = min(filter(None, ways), default=None)
            yield Duty(
                "told", Role.COORDINATOR, coordinator, outage.resolved_at + TO_TELL_OF_AN_OUTAGE, told, now, key=key
            )


def _list_after_close(auction: Auction, now: datetime, events: dict[tuple[str, str], datetime]) -> Iterator[Duty]:
    issuer = frozenset([auction.issuer_id])
    coordinator = frozenset([auction.coordinator_id])
    schedule = auction.schedule
    is_decided = auction.is_decided
    decided_at = events.get((Happening.ALLOCATED, "")) or events.get((Happening.VOID, ""))
    is_missed = auction.state == State.VOID and auction.result.by_id is None
    is_possible = now >= auction.closes_at
    yield Duty("decision", Role.ISSUER, issuer, schedule.lapses_at, decided_at, now, is_possible, is_missed=is_missed)
    # The Bases have bidders told on their bidding screen, which shows the result as it is decided.
    if not is_missed:
        yield Duty("results", Role.COORDINATOR, coordinator, schedule.lapses_at, decided_at, now, is_decided)
    five = at(schedule.closing_date, 17)
    due_at = five if auction.closes_at < five else schedule.lapses_at
    by_hand = events.get((Happening.TOLD, "results"))
    done_at = min(filter(None, [delivered_at(f"{auction.id}:results"), by_hand]), default=None)
    yield Duty("results_all", Role.COORDINATOR, coordinator, due_at, done_at, now, is_decided, key="results")
    if auction.is_rehearsal:
        return
    done_at = events.get((Happening.RESULT_NOTICE, ""))
    # After a close late at night, the decision itself may come on the next day.
    due_at = max(end_of(schedule.closing_date), schedule.lapses_at)
    yield Duty("result_notice", Role.ISSUER, issuer, due_at, done_at, now, is_decided, timedelta(hours=7))
    if auction.state != State.VOID:
        done_at = events.get((Happening.PLACEMENT_NOTICE, ""))
        due_at = end_of(bank_calendar().shift(schedule.closing_date, 1))
        yield Duty("placement_notice", Role.ISSUER, issuer, due_at, done_at, now, is_decided, timedelta(hours=12))


def _list_assignments(auction: Auction, now: datetime, *, only: int | None = None) -> Iterator[Duty]:
    if auction.state != State.ALLOCATED or auction.is_rehearsal:
        return
    if members := {member for member in clients.must_assign(auction) if only in (None, member)}:
        first = dict(auction.assignments.values_list("organisation_id").annotate(Min("at")))
        waiting = frozenset(members - first.keys())
        done_at = None if waiting else max(first[member] for member in members)
        is_possible = now < end_of(auction.settlement_date)
        yield Duty(
            "clients", Role.MEMBER, waiting, end_of(auction.issue_date), done_at, now, is_possible, timedelta(hours=15)
        )
