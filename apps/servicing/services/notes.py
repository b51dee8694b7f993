"""The sweep over every note: its alerts and notices, the end of its trading, its payments and its retirement."""

from collections.abc import Callable, Iterable
from datetime import date, timedelta
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import Count, Max, Q, QuerySet

from apps.awards.models import Assignment, Correction
from apps.core import audit, clock
from apps.core.calendar import BankCalendar
from apps.core.queries import bank_calendar
from apps.core.sweeps import each
from apps.custody.models import OPEN, Cebur, Movement, Settlement
from apps.custody.queries.notes import load_note
from apps.custody.queries.payments import find_open_lines, list_unpaid_dues
from apps.custody.services import ledger, rights
from apps.exchange.services import listings
from apps.notes.rules.note import Note
from apps.placements.models import Placement, State
from apps.placements.services import awards
from apps.rates.models import ReferenceRate
from apps.servicing.models import Arrears, Servicing, TaxYear
from apps.servicing.services import alerts, arrears, corrections, notices, payments, tax
from apps.servicing.services.locks import lock_note


class _Published(NamedTuple):
    """A summary of what is known of the market. Only a change in it can fix a rate, or leave a gap."""

    today: date
    reference_rates: tuple[int, int | None]
    calendar: BankCalendar


class _Awaited(NamedTuple):
    """A summary of all that a note may be waiting for. While it stays the same, another look would find nothing."""

    published: _Published
    open_settlements: tuple[int, int | None]
    assignments: tuple[int, int | None]
    client_corrections: tuple[int, int | None]
    placements: tuple[int, int | None]


# How things stood when this process last looked at each note that waits, unless that look itself changed them.
_last_looks: dict[int, _Awaited] = {}
# How things stood when it last took each of the other steps for all.
_last_steps: dict[str, object] = {}


def sweep() -> None:
    """Looks at each note that is due a look, and watches the values of the rest.

    A look locks the whole ledger and stops every brokerage, so a note that waits gets one only after a change.
    """
    published = _summarise_published()
    unknown = Cebur.objects.filter(servicing=None).values_list("pk", flat=True)
    Servicing.objects.bulk_create(
        [Servicing(note_id=note_id, next_look=published.today) for note_id in unknown], ignore_conflicts=True
    )
    live = Servicing.objects.exclude(next_look=None).order_by("pk").values_list("pk", flat=True)
    # A placement asks for a look when it is made.
    asking = Placement.objects.filter(next_look__lte=published.today).values("security")
    if due := list(live.filter(Q(next_look__lte=published.today) | Q(pk__in=asking))):
        awaited = _summarise_awaited()
        each([note_id for note_id in due if _last_looks.get(note_id) != awaited], _look_and_remember)

    years = list(TaxYear.objects.values_list())
    _each_after_change(watch_note, live.all, published)
    _each_after_change(corrections.check_payout, corrections.find_suspects, published)
    _each_after_change(tax.collect_deferred, tax.find_deferring_notes, (published, years))


def _each_after_change(step: Callable[[int], None], find_ids: Callable[[], Iterable[int]], state: object) -> None:
    """Takes a step for each id, unless it was taken for all of them in this same state."""
    if _last_steps.get(step.__name__) != state and each(find_ids(), step):
        _last_steps[step.__name__] = state


def _summarise_published() -> _Published:
    return _Published(clock.today(), _count_rows(ReferenceRate.objects.all()), bank_calendar())


def _summarise_awaited() -> _Awaited:
    return _Awaited(
        published=_summarise_published(),
        open_settlements=_count_rows(Settlement.objects.filter(status__in=OPEN).exclude(kind=Movement.TRADE)),
        assignments=_count_rows(Assignment.objects.all()),
        client_corrections=_count_rows(Correction.objects.all()),
        placements=_count_rows(Placement.objects.all()),
    )


def _count_rows(rows: QuerySet[Any]) -> tuple[int, int | None]:
    """Returns how many rows there are and the latest id, one of which changes if a row comes or goes."""
    found = rows.aggregate(count=Count("id"), latest=Max("id"))
    return found["count"], found["latest"]


def _look_and_remember(note_id: int) -> None:
    """Looks at a note, and spares it further looks if it waits and this one changed nothing that it waits for."""
    before = _summarise_awaited()
    with transaction.atomic():
        is_waiting = look_at_note(note_id)
        # Read under the ledger's lock: a payment that this look began may be settled before the next sweep.
        after = _summarise_awaited()
    if is_waiting and after == before:
        _last_looks[note_id] = before
    else:
        _last_looks.pop(note_id, None)


@transaction.atomic
def watch_note(note_id: int) -> None:
    """Alerts of the values that a note lacks, and drafts its notices. It does not lock the ledger."""
    servicing = lock_note(note_id)
    _watch(servicing, load_note(servicing.note, bank_calendar()), clock.today())
    servicing.save()


def _watch(servicing: Servicing, note: Note, today: date) -> None:
    alerts.alert_of_missing_values(servicing, note, today)
    notices.draft_notices(servicing, note, today)


@transaction.atomic
def look_at_note(note_id: int) -> bool:
    """Delists a note, pays what is due and retires it, and sets the day of its next look.

    Returns whether it waits for something that may still come today.
    """
    ledger.lock_all()
    servicing = lock_note(note_id)
    if servicing.next_look is None:
        return False
    today = clock.today()
    cebur = servicing.note
    note = load_note(cebur, bank_calendar())
    placements = list(cebur.security.placements.select_related("auction").order_by("id"))
    servicing.representative_id = servicing.representative_id or _find_named_representative(placements)

    delist_if_ending(cebur, note, today)
    _watch(servicing, note, today)
    payments.pay_dues(servicing, note, placements, today)
    arrears.follow_arrears(servicing, today)
    may_awards_change = [_follow_awards(placement) for placement in placements]

    unpaid = list_unpaid_dues(cebur, note).values()
    is_retired = _retire_if_redeemed(cebur)
    if is_retired and not unpaid:
        _mark_matured(placements)
    is_owing = find_open_lines(cebur).exists() or Arrears.objects.filter(payout__note=cebur, charged_on=None).exists()
    is_waiting = is_owing or any(may_awards_change) or any(due.due_on <= today for due in unpaid)
    if is_waiting:
        servicing.next_look = today
    else:
        servicing.next_look = None if is_retired else today + timedelta(days=1)
    servicing.save()
    return is_waiting


def _find_named_representative(placements: list[Placement]) -> int | None:
    named = (placement.auction.representative_id for placement in placements if placement.auction)
    return next(filter(None, named), None)


def delist_if_ending(cebur: Cebur, note: Note, today: date) -> None:
    """Delists a note a day before it is redeemed, so that the last trades settle before the holders are counted."""
    if today >= note.market.calendar.shift(note.redeemed_on, -1):
        listings.delist(cebur.security)


def _follow_awards(placement: Placement) -> bool:
    may_change = awards.follow_up(placement)
    placement.next_look = None
    placement.save()
    return may_change


def _retire_if_redeemed(cebur: Cebur) -> bool:
    """Retires the titles once the issuer has paid for them, and returns whether it has."""
    last = cebur.payouts.filter(is_last=True).first()
    if last is None or find_open_lines(cebur).filter(source=last.source).exists():
        return False
    rights.retire(cebur.security, key=f"{last.source}:end")
    return True


def _mark_matured(placements: list[Placement]) -> None:
    for placement in placements:
        if placement.state == State.PLACED:
            placement.state = State.MATURED
            placement.save()
            audit.record(
                None, audit.Action.PLACEMENT_CHANGED, placement, auction_id=placement.auction_id, state=placement.state
            )
