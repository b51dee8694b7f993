"""Each note's reference price: the latest of the vendor's, a public trade's and its placement's.

Nothing secret moves a mark. The caller has checked that its reader may know of the notes themselves.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from django.db.models import OuterRef, Q, Subquery

from apps.awards.queries import disclosure
from apps.core.calendar import BankCalendar, at, day_of
from apps.core.queries import bank_calendar
from apps.core.refusals import Refusal
from apps.custody.models import Cebur, Security
from apps.custody.queries.notes import load_notes
from apps.exchange.models import Listing
from apps.exchange.models import Trade as ExchangeTrade
from apps.notes.rules.marks import PLACEMENT, SOURCES, TRADE, VENDOR, Mark, mark_pesos
from apps.notes.rules.note import Note
from apps.otc.models import Trade
from apps.otc.queries.tape import list_published
from apps.placements.models import Placement
from apps.vectors.queries.prices import list_latest


class Seen(NamedTuple):
    """A price as its source keeps it. With no `rate` it is the exchange's, and is in pesos."""

    security_id: int
    source: str
    at: datetime
    settles_on: date
    price: Decimal
    rate: Decimal | None = None
    yield_rate: Decimal | None = None


def find_marks(security_ids: Collection[int], now: datetime) -> dict[int, Mark]:
    """Returns the marks of those notes that have one, however old, in the same few queries however many they are."""
    calendar = bank_calendar()
    seen = list_seen(security_ids, now, calendar)
    since = min((one.settles_on for one in seen), default=day_of(now))
    notes = load_notes(Cebur.objects.filter(pk__in={one.security_id for one in seen}), calendar, since=since)
    return choose_marks(seen, notes)


def list_seen(security_ids: Collection[int], now: datetime, calendar: BankCalendar) -> list[Seen]:
    """Returns the last price that each source has of each note."""
    return [
        *_read_vendor(security_ids, now),
        *_read_counter(security_ids, now),
        *_read_exchange(security_ids, now, calendar),
        *_read_placements(security_ids, now),
    ]


def choose_marks(seen: list[Seen], notes: Mapping[int, Note]) -> dict[int, Mark]:
    """Takes the latest day's price. Within a day the vendor's comes first, and then the last trade's."""
    by_note = defaultdict(list)
    for one in sorted(seen, key=lambda one: (day_of(one.at), -SOURCES.index(one.source), one.at), reverse=True):
        by_note[one.security_id].append(one)
    found = {note_id: next(_make_marks(note, by_note[note_id]), None) for note_id, note in notes.items()}
    return {note_id: mark for note_id, mark in found.items() if mark}


def _make_marks(note: Note, seen: list[Seen]) -> Iterator[Mark]:
    """Yields the marks of those prices that have a rate."""
    for one in seen:
        if one.rate is not None:
            yield Mark(note, one.source, day_of(one.at), one.settles_on, one.price, one.rate, one.yield_rate)
            continue
        try:
            yield mark_pesos(note, one.source, day_of(one.at), one.settles_on, one.price)
        except Refusal:
            continue


def _read_vendor(security_ids: Collection[int], now: datetime) -> Iterator[Seen]:
    rows = list_latest(security_ids, day_of(now)).values_list("security", "day", "clean", "spread", "yield_rate")
    for note_id, day, clean, spread, yield_rate in rows:
        yield Seen(note_id, VENDOR, at(day, 0), day, clean, yield_rate if spread is None else spread, yield_rate)


def _read_counter(security_ids: Collection[int], now: datetime) -> Iterator[Seen]:
    """Leaves out what is off the market, or any two firms could set the price at which all others value a note."""
    last = list_published(now).filter(security=OuterRef("id"), is_off_market=False).order_by("-agreed_at", "-id")
    chosen = Security.objects.filter(id__among=security_ids).values(trade=Subquery(last.values("id")[:1]))
    wanted = ("security", "agreed_at", "settles_on", "clean", "spread", "yield_rate")
    for note_id, moment, day, clean, spread, yield_rate in Trade.objects.filter(id__in=chosen).values_list(*wanted):
        yield Seen(note_id, TRADE, moment, day, clean, yield_rate if spread is None else spread, yield_rate)


def _read_exchange(security_ids: Collection[int], now: datetime, calendar: BankCalendar) -> Iterator[Seen]:
    standing = ExchangeTrade.objects.filter(listing=OuterRef("id"), sets_price=True, cancellation=None, at__lte=now)
    last = Subquery(standing.order_by("-number").values("id")[:1])
    rows = ExchangeTrade.objects.filter(id__in=Listing.objects.filter(security__among=security_ids).values(trade=last))
    for note_id, moment, price in rows.values_list("listing__security", "at", "price"):
        yield Seen(note_id, TRADE, moment, calendar.shift(day_of(moment), 1), price)


def _read_placements(security_ids: Collection[int], now: datetime) -> Iterator[Seen]:
    """A reopening's rate is secret until its notice. A first issue's is as secret as the note."""
    is_known = Q(auction__reopens=None) | Q(disclosure.has_notice("auction"))
    rows = Placement.objects.filter(is_known, security__among=security_ids, placed_on__lte=day_of(now))
    wanted = ("security", "placed_on", "price", "auction__result__rate")
    for note_id, day, price, rate in rows.exclude(auction=None).values_list(*wanted):
        yield Seen(note_id, PLACEMENT, at(day, 0), day, price, rate)
