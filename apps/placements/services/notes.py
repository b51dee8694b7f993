"""A CEBUR's life after its placement: interest, the end of its trading, and its redemption."""

from datetime import date, datetime, timedelta
from fractions import Fraction

from django.db import transaction
from django.db.models import Count, Max

from apps.awards.models import Assignment
from apps.clearing.services import trades as clearing
from apps.core import audit, clock
from apps.core.calendar import BankCalendar
from apps.core.models import CalendarOverride, ReferenceRate
from apps.core.money import FACE_VALUE
from apps.core.queries import bank_calendar
from apps.core.sweeps import each
from apps.custody.models import OPEN, Movement, Note, Period, Security, Settlement, Status
from apps.custody.queries import notes
from apps.custody.rules import interest
from apps.custody.rules.rights import Right
from apps.custody.services import ledger, rights, settlement
from apps.exchange.services import listings
from apps.notifications.services import notify
from apps.participants.models import DESK_STAFF, Role, User
from apps.participants.queries.directory import staff
from apps.placements import letters
from apps.placements.models import Placement, State
from apps.placements.queries import interest_source, redemption_source
from apps.placements.services import awards

# By placement, how things stood when this process last looked at it.
_seen: dict[tuple[int, datetime], tuple[object, ...]] = {}


def _all_that_is_waited_for(today: date) -> tuple[object, ...]:
    unsettled = Settlement.objects.filter(status__in=OPEN).exclude(kind=Movement.TRADE)
    counted = (
        rows.aggregate(Count("id"), Max("id")) for rows in (unsettled, ReferenceRate.objects, Assignment.objects)
    )
    return (today, *counted, set(CalendarOverride.objects.values_list("day", "is_business_day")))


def sweep() -> None:
    """A look locks the whole ledger and stops every brokerage, so a note that waits gets one only after a change."""
    due = Placement.objects.filter(next_look__lte=(today := clock.today())).order_by("id")
    if not (waiting := list(due.values_list("id", "filed_at"))):
        return _seen.clear()
    state = _all_that_is_waited_for(today)

    def look(placement: tuple[int, datetime]) -> None:
        with transaction.atomic():
            look_at_note(placement[0])
            # Read under the ledger's lock: a payment that this look began may be settled before the next sweep.
            is_unchanged = _all_that_is_waited_for(today) == state
        _seen[placement] = state if is_unchanged else ()

    each([one for one in waiting if _seen.get(one) != state], look)


@transaction.atomic
def look_at_note(placement_id: int) -> None:
    """Once a day, and again whenever what it waits for may have come."""
    ledger.lock_all()
    placement, today, calendar = Placement.objects.get(id=placement_id), clock.today(), bank_calendar()
    if placement.state != State.PLACED:
        return
    note = Note.objects.select_related("security").get(security=placement.security)
    redeemed_on = calendar.following(note.maturity_date)
    # The last trades then settle before the holders are counted.
    if today >= calendar.shift(redeemed_on, -1):
        listings.delist(note.security)

    unfixed = notes.unfixed_periods(note, calendar, today=today)
    _alert_of_missing_values(placement, unfixed, today, calendar)
    is_redeemed = False
    if _clear_trades(note.security):
        _pay_interest(placement, note, today, calendar)
        is_redeemed = today >= redeemed_on and _redeem(placement, note, redeemed_on)

    is_waiting = awards.follow_up(placement) or unfixed or today >= redeemed_on
    placement.next_look = today if is_waiting else today + timedelta(days=1)
    if is_redeemed and not unfixed:
        placement.state, placement.next_look = State.MATURED, None
        audit.record(
            None, audit.Action.PLACEMENT_CHANGED, placement, auction_id=placement.auction_id, state=placement.state
        )
    placement.save()


def _clear_trades(security: Security) -> bool:
    """Returns whether every trade has its settlement. Until then it is not known whom to pay."""
    try:
        clearing.catch_up(security.listings.all())
    except notes.MissingFixing:
        return False
    return True


def _cancel_unpaid_awards(placement: Placement) -> None:
    """A winner that has not paid by now loses its titles, or it would earn on money that it never lent."""
    settlement.close(awards.find_settlements(placement).filter(status=Status.FAILED), Status.CANCELLED)


def _pay_interest(placement: Placement, note: Note, today: date, calendar: BankCalendar) -> None:
    paid = set(note.paid.values_list("number", flat=True))
    for period in notes.schedule(note, calendar):
        if period.number in paid or period.ends > today or period.rate is None:
            continue
        _cancel_unpaid_awards(placement)
        Period.objects.create(note=note, **period._asdict())
        rights.pay_interest(
            note.security,
            Right(cash=period.interest()),
            source=interest_source(note, period.number),
            memo=f"{note.security} #{period.number} · {period.rate:.4f}%",
            record=calendar.shift(period.ends, -1),
            due_on=period.ends,
        )


def _alert_of_missing_values(
    placement: Placement, unfixed: list[interest.Period], today: date, calendar: BankCalendar
) -> None:
    """Tells the desk and the issuer when a period begins without its value, and again if its payment falls due."""
    if not unfixed:
        return
    last_due = max((period.number for period in unfixed if period.ends <= today), default=0)
    if last_due > placement.alerted_period:
        letter = letters.no_reference
    elif unfixed[-1].number > placement.warned_period:
        letter = letters.no_fixing
    else:
        return
    placement.alerted_period = max(placement.alerted_period, last_due)
    placement.warned_period = unfixed[-1].number

    people = [*User.objects.filter(role__in=DESK_STAFF, is_active=True), *staff(placement.issuer_id, Role.ISSUER)]
    days = " ".join(str(notes.fixing_day(period, calendar)) for period in unfixed)
    notify(people, letter, id=placement.id, symbol=placement.symbol, fixing=days)


def _redeem(placement: Placement, note: Note, day: date) -> bool:
    """Returns whether the issuer has paid, and the titles are retired."""
    security, source = note.security, redemption_source(note)
    if security.ended_on is None:
        _cancel_unpaid_awards(placement)
        rights.redeem(security, Right(cash=Fraction(FACE_VALUE), is_kept=False), source=source, due_on=day)
        Security.objects.filter(id=security.id).update(ended_on=day)
    if Settlement.objects.filter(source=source, status__in=OPEN).exists():
        return False
    rights.retire(security, key=f"{source}:end")
    return True
