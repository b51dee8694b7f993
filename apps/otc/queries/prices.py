"""A note as it is dealt in now, and the titles that a seller can count on."""

from datetime import date, datetime
from decimal import Decimal

from django.db.models import Q

from apps.core.calendar import day_of
from apps.core.queries import bank_calendar
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.custody.models import OPEN, Balance, Cebur, Settlement
from apps.custody.queries.notes import load_note
from apps.notes.rules.note import Note
from apps.otc import rules
from apps.otc.queries.marks import find_marks
from apps.otc.queries.people import list_notes
from apps.rates.queries.recent import read_recent

# The best comes first.
_FUNDING_SERIES = ("tiie_fondeo", "tiie_28", "cetes")


def load_dealt_note(security_id: int, settles_on: date, now: datetime) -> Note:
    """Returns a note, and refuses one that cannot be dealt in for that day."""
    cebur = list_notes().filter(pk=security_id).first()
    if cebur is None:
        raise _refuse_symbol()
    note = load_note(cebur, bank_calendar(), since=day_of(now))
    rules.check_settlement_day(note, settles_on, day_of(now))
    return note


def find_note_id(symbol: str) -> int:
    """It finds a note that has ended too, so that a request that is repeated after that gets its first answer."""
    notes = Cebur.objects.filter(security__symbol=" ".join(symbol.upper().split()), security__awaits_notice=False)
    if note_id := notes.values_list("pk", flat=True).first():
        return note_id
    raise _refuse_symbol()


def _refuse_symbol() -> Refusal:
    message = _("No live note has this ticker. A new one trades once its issuer has published the result.")
    return Refusal("note_unknown", message, attr="symbol")


def find_reference(security_id: int, now: datetime) -> Decimal:
    """A note that was issued elsewhere may have no mark, and was placed at its own rate."""
    mark = find_marks([security_id], now).get(security_id)
    return mark.rate if mark else Cebur.objects.get(pk=security_id).terms.rate


def find_funding_rate(today: date) -> Decimal | None:
    """Returns what a reporto's rate is compared with, if any such series is up to date."""
    return next((reading.rate for reading in read_recent(_FUNDING_SERIES, [today])[today].values()), None)


def count_spare(account_id: int, security_id: int, first: date, until: date | None = None) -> int:
    balance = Balance.objects.filter(account_id=account_id, security_id=security_id).first()
    if balance is None:
        return 0
    lines = Settlement.objects.filter(Q(seller_id=account_id) | Q(buyer_id=account_id), security_id=security_id)
    changes: dict[date, int] = {}
    for day, seller, buyer, titles in lines.filter(status__in=OPEN).values_list("due_on", "seller", "buyer", "titles"):
        changes[day] = changes.get(day, 0) + titles * (buyer == account_id) - titles * (seller == account_id)
    return rules.count_spare(balance.total - balance.set_aside, changes, first, until)
