"""The market-data snapshot: what a member's screen shows of each book."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from apps.fix.rules import tags
from apps.fix.rules.orders import decimal_text
from apps.fix.rules.wire import Fields, Message, Reply

MOST_SYMBOLS = 20
BID = "0"
OFFER = "1"
LAST_TRADE = "2"
CLOSING_PRICE = "5"
VOLUME = "B"


class Book(NamedTuple):
    """`last` is the price and quantity of the latest trade that stands."""

    venue: str
    quote: Mapping[str, Any]
    last: tuple[Decimal, int] | None


def objection_to(request: Message) -> Reply | None:
    if request[tags.SUBSCRIPTION_TYPE] != "0":
        return _reject(request, "4", "Only snapshots are given: SubscriptionRequestType (263) must be 0.")
    kinds = set(request.all(tags.MD_ENTRY_TYPE))
    if not kinds or kinds - {BID, OFFER, LAST_TRADE, CLOSING_PRICE, VOLUME}:
        return _reject(request, "8", "MDEntryType (269) must be 0, 1, 2, 5 or B.")
    if not 0 < len(request.all(tags.SYMBOL)) <= MOST_SYMBOLS:
        return _reject(request, "2", f"Ask for 1 to {MOST_SYMBOLS} symbols at a time.")
    return None


def answer(request: Message, books: Mapping[str, Sequence[Book]]) -> list[Reply]:
    symbols = dict.fromkeys(request.all(tags.SYMBOL))
    if unknown := [symbol for symbol in symbols if symbol not in books]:
        return [_reject(request, "0", f"No such instrument is listed: {unknown[0][:20]}.")]
    return [_snapshot(request, symbol, books[symbol]) for symbol in symbols]


def _reject(request: Message, reason: str, text: str) -> Reply:
    body = [(tags.MD_REQ_ID, request[tags.MD_REQ_ID]), (tags.MD_REQ_REJ_REASON, reason), (tags.TEXT, text)]
    return Reply(tags.MARKET_DATA_REJECT, body)


def _snapshot(request: Message, symbol: str, books: Sequence[Book]) -> Reply:
    depth = int(request[tags.MARKET_DEPTH]) or None
    entries = [entry for kind in sorted(set(request.all(tags.MD_ENTRY_TYPE))) for entry in _entries(kind, books, depth)]
    head = [(tags.MD_REQ_ID, request[tags.MD_REQ_ID]), (tags.SYMBOL, symbol), (tags.NO_MD_ENTRIES, len(entries))]
    return Reply(tags.SNAPSHOT, [*head, *(field for entry in entries for field in entry)])


def _entries(kind: str, books: Sequence[Book], depth: int | None) -> Iterator[Fields]:
    if kind in (BID, OFFER):
        side, sign = ("bids", -1) if kind == BID else ("asks", 1)
        levels = [(level["price"], level["qty"], book.venue) for book in books for level in book.quote.get(side, ())]
        # Market orders have no price, and stand ahead of every one.
        levels.sort(key=lambda level: (level[0] is not None, sign * Decimal(level[0] or 0)))
        for place, (price, qty, venue) in enumerate(levels[:depth], 1):
            yield _entry(kind, price, qty, venue, place)
    for book in books:
        if kind == LAST_TRADE and book.last:
            yield _entry(kind, decimal_text(book.last[0]), book.last[1], book.venue)
        elif kind == CLOSING_PRICE and book.quote:
            yield _entry(kind, book.quote["closing"] or book.quote["reference"], None, book.venue)
        elif kind == VOLUME and book.quote:
            yield _entry(kind, None, book.quote["volume"], book.venue)


def _entry(kind: str, price: str | None, qty: int | None, venue: str, place: int | None = None) -> Fields:
    return [
        (tags.MD_ENTRY_TYPE, kind),
        (tags.MD_ENTRY_PX, price),
        (tags.MD_ENTRY_SIZE, qty),
        (tags.MD_MKT, venue),
        (tags.MD_ENTRY_POSITION, place),
    ]
