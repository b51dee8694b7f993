"""A CEBUR's life after its placement: interest, the end of its trading, and its redemption."""

from datetime import date, datetime, timedelta
from fractions import Fraction
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import Count, Max, QuerySet

from apps.awards.models import Assignment
from apps.clearing.services import trades as clearing
from apps.core import audit, clock
from apps.core.calendar import BankCalendar
from apps.core.money import FACE_VALUE
from apps.core.queries import bank_calendar
from apps.core.sweeps import each
from apps.custody.models import OPEN, Cebur, Movement, Period, Security, Settlement, Status
from apps.custody.queries import notes
from apps.custody.rules.rights import Right
from apps.custody.services import ledger, rights, settlement
from apps.exchange.services import listings
from apps.notes.rules.outlook import Lack, list_lacks
from apps.notifications.services import notify
from apps.participants.models import DESK_STAFF, Role, User
from apps.participants.queries.directory import staff
from apps.placements import letters
from apps.placements.models import Placement, State
from apps.placements.queries import interest_source, redemption_source
from apps.placements.services import awards
from apps.rates.models import ReferenceRate
from apps.rates.rules.market import MissingValue


class _Awaited(NamedTuple):
    """A summary of all that a note may be waiting for. While it stays the same, another look would find nothing."""

    today: date
    open_settlements: tuple[int, int | None]
    reference_rates: tuple[int, int | None]
    assignments: tuple[int, int | None]
    calendar: BankCalendar


class _Note(NamedTuple):
    """Names a placement. Its id alone could be another's after a database is restored."""

    placement_id: int
    filed_at: datetime


# How things stood when this process last looked at each note, unless that look itself changed them.
_last_seen: dict[_Note, _Awaited] = {}


def sweep() -> None:
    """Looks at each note that is due a look.

    A look locks the whole ledger and stops every brokerage, so a note that waits gets one only after a change.
    """
    today = clock.today()
    rows = Placement.objects.filter(next_look__lte=today).order_by("id").values_list("id", "filed_at")
    due = [_Note(*row) for row in rows]
    if not due:
        _last_seen.clear()
        return
    awaited = _summarise_awaited(today)
    each([note for note in due if _last_seen.get(note) != awaited], _look_and_remember)


def _summarise_awaited(today: date) -> _Awaited:
    return _Awaited(
        today=today,
        open_settlements=_count_rows(Settlement.objects.filter(status__in=OPEN).exclude(kind=Movement.TRADE)),
        reference_rates=_count_rows(ReferenceRate.objects.all()),
        assignments=_count_rows(Assignment.objects.all()),
        calendar=bank_calendar(),
    )


def _count_rows(rows: QuerySet[Any]) -> tuple[int, int | None]:
    """Returns how many rows there are and the latest id, one of which changes if a row comes or goes."""
    found = rows.aggregate(count=Count("id"), latest=Max("id"))
    return found["count"], found["latest"]


def _look_and_remember(note: _Note) -> None:
    """Looks at a note, and spares it further looks if this one changed nothing that it waits for."""
    today = clock.today()
    before = _summarise_awaited(today)
    with transaction.atomic():
        look_at_note(note.placement_id)
        # Read under the ledger's lock: a payment that this look began may be settled before the next sweep.
        after = _summarise_awaited(today)
    if after == before:
        _last_seen[note] = before
    else:
        _last_seen.pop(note, None)


@transaction.atomic
def look_at_note(placement_id: int) -> None:
    """Delists a note, pays its interest and redeems it, as each falls due, and sets the day of its next look."""
    ledger.lock_all()
    placement = Placement.objects.get(id=placement_id)
    if placement.state != State.PLACED:
        return
    today = clock.today()
    calendar = bank_calendar()
    note = Cebur.objects.select_related("security").get(security=placement.security)
    redemption_day = calendar.following(note.maturity_date)
    is_redemption_due = today >= redemption_day

    # A day early, so that the last trades settle before the holders are counted.
    if today >= calendar.shift(redemption_day, -1):
        listings.delist(note.security)

    unfixed = list_lacks(notes.load_note(note, calendar), today)
    _alert_of_missing_values(placement, unfixed, today)

    is_redeemed = False
    if _clear_trades(note.security):
        _pay_interest(placement, note, today, calendar)
        if is_redemption_due:
            is_redeemed = _redeem_note(placement, note, redemption_day)

    may_awards_change = awards.follow_up(placement)
    if is_redeemed and not unfixed:
        placement.state = State.MATURED
        placement.next_look = None
        audit.record(
            None, audit.Action.PLACEMENT_CHANGED, placement, auction_id=placement.auction_id, state=placement.state
        )
    elif may_awards_change or unfixed or is_redemption_due:
        placement.next_look = today
    else:
        placement.next_look = today + timedelta(days=1)
    placement.save()


def _clear_trades(security: Security) -> bool:
    """Gives the note's trades their settlements, and returns whether all have one. Until then nobody is paid."""
    try:
        clearing.catch_up(security.listings.all())
    except MissingValue:
        return False
    return True


def _cancel_unpaid_awards(placement: Placement) -> None:
    """Takes its titles from a winner that has not paid by now, or it would earn on money that it never lent."""
    settlement.close(awards.find_settlements(placement).filter(status=Status.FAILED), Status.CANCELLED)


def _pay_interest(placement: Placement, note: Cebur, today: date, calendar: BankCalendar) -> None:
    """Pays each period that has ended, has its rate and is not yet paid."""
    if note.terms.is_discounted:
        return
    model = notes.load_note(note, calendar)
    for payment in model.list_payments():
        period, rate = payment.period, payment.fixing.rate
        if period.number in model.paid or period.paid_on > today or rate is None or payment.interest is None:
            continue
        _cancel_unpaid_awards(placement)
        Period.objects.create(
            note=note, number=period.number, starts=period.starts, ends=period.ends, paid_on=period.paid_on, rate=rate
        )
        rights.pay_interest(
            note.security,
            Right(cash=payment.interest),
            source=interest_source(note, period.number),
            memo=f"{note.security} #{period.number} · {rate:.4f}%",
            record=calendar.shift(period.paid_on, -1),
            due_on=period.paid_on,
        )


def _alert_of_missing_values(placement: Placement, unfixed: list[Lack], today: date) -> None:
    """Tells the desk and the issuer when a period begins without its value, and again if its payment falls due."""
    if not unfixed:
        return
    last_due = max((lack.period.number for lack in unfixed if lack.period.paid_on <= today), default=0)
    if last_due > placement.alerted_period:
        letter = letters.no_reference
    elif unfixed[-1].period.number > placement.warned_period:
        letter = letters.no_fixing
    else:
        return
    placement.alerted_period = max(placement.alerted_period, last_due)
    placement.warned_period = unfixed[-1].period.number

    people = [*User.objects.filter(role__in=DESK_STAFF, is_active=True), *staff(placement.issuer_id, Role.ISSUER)]
    days = " ".join(str(day) for lack in unfixed for day in lack.gap.days)
    notify(people, letter, id=placement.id, symbol=placement.symbol, fixing=days)


def _redeem_note(placement: Placement, note: Cebur, day: date) -> bool:
    """Instructs the redemption, once. Returns whether the issuer has paid, and the titles are retired."""
    security = note.security
    source = redemption_source(note)
    if security.ended_on is None:
        _cancel_unpaid_awards(placement)
        rights.redeem(security, Right(cash=Fraction(FACE_VALUE), is_kept=False), source=source, due_on=day)
        Security.objects.filter(id=security.id).update(ended_on=day)
    if Settlement.objects.filter(source=source, status__in=OPEN).exists():
        return False
    rights.retire(security, key=f"{source}:end")
    return True
