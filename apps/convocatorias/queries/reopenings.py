"""The notes that an issuer may sell more of, and what stands in the way."""

from collections.abc import Iterable, Iterator
from datetime import date

from django.db.models import Q, QuerySet

from apps.convocatorias.models import PENDING, Auction, State
from apps.convocatorias.rules import reopening
from apps.core import clock
from apps.core.queries import bank_calendar
from apps.core.refusals import Problem, Refusal
from apps.core.refusals import translatable as _
from apps.custody.models import Cebur, Status
from apps.custody.queries.notes import load_note
from apps.custody.queries.payments import find_open_lines, list_unpaid_dues
from apps.participants.models import Organisation


def list_notes(issuer_ids: Iterable[int]) -> QuerySet[Cebur]:
    """Returns those issuers' notes that are still alive, and whose first result is public."""
    rows = Cebur.objects.filter(security__issuer__in=issuer_ids, security__ended_on=None, security__awaits_notice=False)
    return rows.filter(maturity_date__gt=clock.today()).select_related("security").order_by("security__symbol")


def find_note(issuer_id: int, ticker: str) -> Cebur:
    note = list_notes([issuer_id]).filter(security__symbol=" ".join(ticker.upper().split())).first()
    if note is None:
        message = _("This issuer has no such note outstanding. A note is reopened once it has settled and is public.")
        raise Refusal("no_such_note", message, attr="reopens")
    return note


def find_first_issue(note: Cebur) -> Auction | None:
    return Auction.objects.filter(ticker=note.security.symbol, reopens=None).first()


def find_last_issue(note: Cebur) -> Auction | None:
    return Auction.objects.filter(ticker=note.security.symbol, state=State.ALLOCATED).order_by("id").last()


def find_representative(note: Cebur) -> Organisation | None:
    """Returns the one that the note has now, which the operator may have appointed since its first issue."""
    return Organisation.objects.filter(represented__note=note).first()


def is_being_reopened(note_id: int, today: date) -> bool:
    """Says whether titles of a note are up for auction, or are awarded and have yet to settle."""
    unsettled = Q(state=State.ALLOCATED, settlement_date__gte=today)
    return Auction.objects.filter(Q(state__in=PENDING) | unsettled, reopens=note_id, is_rehearsal=False).exists()


def find_obstacles(note: Cebur, settles_on: date) -> Iterator[Problem]:
    """Says why no more titles of a note can be sold for this settlement date."""
    today = clock.today()
    model = load_note(note, bank_calendar())
    yield from reopening.find_problems(model, settles_on)
    is_waiting = any(due.due_on < today for due in list_unpaid_dues(note, model).values())
    if is_waiting or find_open_lines(note).filter(Q(due_on__lt=today) | Q(status=Status.FAILED)).exists():
        yield Problem("note_in_default", _("This note has an overdue payment, so it cannot be reopened."), "reopens")
