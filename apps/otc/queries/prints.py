"""The published trades in notes, of both markets. None has a name, nor a folio: its gaps would count secret ones."""

from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from typing import Any, NamedTuple

from django.db.models import DateField, DateTimeField, DecimalField, ExpressionWrapper, F, QuerySet, Value
from django.db.models.functions import Cast

from apps.core.calendar import at, day_of, end_of
from apps.core.queries import bank_calendar
from apps.core.refusals import Refusal
from apps.custody.models import Cebur, Kind
from apps.custody.queries.notes import load_notes
from apps.exchange.models import Trade as ExchangeTrade
from apps.notes.rules.marks import TRADE, Mark, mark_pesos
from apps.otc.queries.tape import DELAY, list_published


class Wanted(NamedTuple):
    symbol: str = ""
    first: date | None = None
    last: date | None = None


class Print(NamedTuple):
    """`venue` is empty over the counter. `clean` is in the note's currency, and is None only if a value is missing."""

    symbol: str
    currency: str
    venue: str
    traded_at: datetime
    published_at: datetime
    settles_on: date
    titles: int
    clean: Decimal | None
    yield_rate: Decimal | None
    spread: Decimal | None


def spell_symbol(typed: str) -> str:
    return " ".join(typed.upper().split())


def list_on_exchange(now: datetime) -> QuerySet[ExchangeTrade]:
    notes = {"listing__security__kind": Kind.CEBUR, "listing__security__awaits_notice": False}
    return ExchangeTrade.objects.filter(cancellation=None, at__lte=now, **notes)


def list_rows(wanted: Wanted, now: datetime, *, after: datetime | None = None) -> QuerySet[Any]:
    """Returns what `describe_rows` reads, in the order of publication. `after` leaves out what was public by then."""
    no_rate = Cast(Value(None), DecimalField(max_digits=18, decimal_places=6))
    counter = list_published(now).values(
        note=F("security"),
        ticker=F("security__symbol"),
        place=Value(""),
        traded_at=F("agreed_at"),
        published_at=ExpressionWrapper(F("agreed_at") + DELAY, DateTimeField()),
        due_on=F("settles_on"),
        size=F("titles"),
        figure=F("clean"),
        its_yield=F("yield_rate"),
        its_spread=F("spread"),
    )
    exchange = list_on_exchange(now).values(
        note=F("listing__security"),
        ticker=F("listing__security__symbol"),
        place=F("listing__venue__code"),
        traded_at=F("at"),
        published_at=F("at"),
        due_on=Cast(Value(None), DateField()),
        size=F("qty"),
        figure=F("price"),
        its_yield=no_rate,
        its_spread=no_rate,
    )
    lookups = {
        "ticker": spell_symbol(wanted.symbol),
        "traded_at__gte": wanted.first and at(wanted.first, 0),
        "traded_at__lt": wanted.last and end_of(wanted.last),
        "published_at__gt": after,
    }
    given = {lookup: value for lookup, value in lookups.items() if value}
    both = counter.filter(**given).union(exchange.filter(**given), all=True)
    return both.order_by("published_at", "ticker", "place", "figure", "size")


def describe_rows(rows: Iterable[dict[str, Any]]) -> list[Print]:
    """The exchange keeps only a price in pesos, so its rates are worked out here."""
    rows = list(rows)
    calendar = bank_calendar()
    ceburs = Cebur.objects.in_bulk({row["note"] for row in rows})
    since = min((day_of(row["traded_at"]) for row in rows), default=None)
    notes = load_notes(ceburs.values(), calendar, since=since)

    @cache
    def mark_price(note_id: int, settles_on: date, pesos: Decimal) -> Mark | None:
        try:
            return mark_pesos(notes[note_id], TRADE, settles_on, settles_on, pesos)
        except Refusal:
            return None

    def describe(row: dict[str, Any]) -> Print:
        terms = ceburs[row["note"]].terms
        settles_on = row["due_on"] or calendar.shift(day_of(row["traded_at"]), 1)
        if not row["place"]:
            priced = (row["figure"], row["its_yield"], row["its_spread"])
        elif mark := mark_price(row["note"], settles_on, row["figure"]):
            priced = (mark.clean, mark.yield_rate, mark.spread)
        else:
            priced = (None if terms.is_in_udis else row["figure"], None, None)
        moments = (row["traded_at"], row["published_at"])
        return Print(row["ticker"], terms.currency, row["place"], *moments, settles_on, row["size"], *priced)

    return [describe(row) for row in rows]


def read_page(wanted: Wanted, now: datetime, after: datetime | None, size: int) -> tuple[list[Print], bool]:
    """Returns the next trades, and whether more follow. A page runs over `size` rather than split one instant's."""
    rows = list_rows(wanted, now, after=after)
    page = list(rows[: size + 1])
    if len(page) <= size:
        return describe_rows(page), False
    edge = page[size - 1]["published_at"]
    # As the list stood at that instant.
    return describe_rows(list_rows(wanted, edge, after=after)), True
