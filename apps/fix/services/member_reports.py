"""Turns what the exchange did to a session's orders into its reports, each exactly once."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.db.models import Exists, OuterRef, Q
from msgspec.structs import replace

from apps.core.calendar import day_of
from apps.core.refusals import Refusal
from apps.exchange.engine import events
from apps.exchange.engine.reasons import ENDINGS, REFUSALS
from apps.exchange.models import Cancellation, Rejection
from apps.exchange.rules import tickets
from apps.fix.models import Session, Ticket
from apps.fix.queries import journal
from apps.fix.rules.orders import CANCELLED, EXPIRED, PENDING_NEW, ReportedOrder
from apps.fix.rules.wire import Reply
from apps.fix.services.blotter import Blotter, list_open_orders
from apps.fix.services.desk import Reports


def report_news(session: Session, now: datetime, *, is_thorough: bool) -> Reports:
    # These two are not in the journal. Read before it, they can never be told ahead of what led to them.
    cancelled = _list_cancellations(session) if is_thorough else []
    waiting = list_open_orders(session.id) if is_thorough else []
    set_aside = _find_rejections(waiting, reason="set_aside")
    if is_thorough and not waiting:
        # However long it was away, the journal has nothing for it.
        session.cursors.clear()

    reading = journal.read({int(partition): seen for partition, seen in session.cursors.items()})
    ids = reading.orders | {order for row in cancelled for order in (row.trade.buy_order_id, row.trade.sell_order_id)}
    blotter = Blotter(session.id, day_of(now), ids=ids | {order.id for order in waiting if set_aside})
    mine = blotter.orders
    # The journal names the order of a refused command, and only this table says which command it was.
    refused = _find_rejections(
        [mine[e.id] for _at, e in reading.news if isinstance(e, events.Rejected) and e.id in mine]
    )
    replies = [
        reply
        for at, event in reading.news
        for order_id in journal.orders_in(event)
        if order_id in mine
        for reply in _report_event(mine[order_id], event, at, refused, session.target)
    ]
    if not reading.has_more:
        replies += [reply for order in mine.values() for reply in _report_refusals(order, now, set_aside)]
        replies += [reply for row in cancelled for reply in _report_cancelled_trade(mine, row, session.target)]
    blotter.save()
    session.cursors.update({str(partition): seen for partition, seen in reading.cursors.items()})
    return Reports(replies, reading.has_more)


def _list_cancellations(session: Session) -> list[Cancellation]:
    own = [
        Ticket.objects.filter(session=session, order=OuterRef(f"trade__{side}_order_id")) for side in ("buy", "sell")
    ]
    rows = Cancellation.objects.filter(Q(Exists(own[0])) | Q(Exists(own[1])))
    return list(rows.select_related("trade").order_by("command_id"))


def _find_rejections(orders: list[ReportedOrder], **only: str) -> dict[int, Refusal]:
    """Returns the engine's refusals by command. An order's id is that of the command that entered it."""
    commands = [request.command for order in orders for request in order.requests]
    commands += [order.id for order in orders if order.status == PENDING_NEW]
    rows = Rejection.objects.filter(id__in=commands, **only) if commands else []
    # The session knows the order, so if the engine does not, it has just ended.
    return {row.id: Refusal(row.reason.replace("unknown_order", "too_late"), REFUSALS[row.reason]) for row in rows}


def _report_event(
    order: ReportedOrder, event: journal.News, at: datetime, refused: Mapping[int, Refusal], venue: str
) -> Iterator[Reply]:
    granted = [request for request in order.requests if request.command not in refused]
    if isinstance(event, events.Accepted):
        yield order.accepted(at, event.folio)
    elif isinstance(event, events.Trade):
        yield order.traded(at, event.number, event.qty, Decimal(event.price), venue)
    elif isinstance(event, events.Rejected):
        # One event is one command: the next that was refused may have to wait for reports in between.
        if reply := next(_report_refusals(order, at, refused), None):
            yield reply
    elif isinstance(event, events.Amended):
        # The event does not say whose amendment it was, so one at another price is taken for somebody else's.
        order.folio = event.folio
        price = event.terms["price"] and Decimal(event.terms["price"])
        asked = next((one for one in granted if one.terms and one.terms.price in (None, price)), None)
        yield order.changed(at, _amend_terms((asked and asked.terms) or order.terms, event.terms), event.qty, asked)
    else:
        # A replace ends an order too, when it takes away all that was left.
        causes = [one for one in granted if not one.terms or order.filled >= one.terms.qty]
        asked = causes[0] if causes and event.reason == "requested" else None
        yield order.ended(at, EXPIRED if event.reason == "expired" else CANCELLED, ENDINGS[event.reason], asked)


def _report_refusals(order: ReportedOrder, at: datetime, refused: Mapping[int, Refusal]) -> Iterator[Reply]:
    if order.status == PENDING_NEW and order.id in refused:
        yield order.rejected(at, refused[order.id])
    for request in [one for one in order.requests if one.command in refused]:
        yield order.request_refused(at, request, refused[request.command])


def _amend_terms(old: tickets.Ticket, now: Mapping[str, Any]) -> tickets.Ticket:
    """Returns the terms after an amendment, without any price that the engine chose, as for market to limit."""
    return replace(
        old,
        price=Decimal(now["price"]) if old.price and now["price"] else None,
        limit=Decimal(now["limit"]) if now["limit"] else None,
        min_qty=now["min_qty"],
        until=datetime.fromisoformat(now["until"]) if now["until"] else None,
        short=bool(now["short_for"]),
        short_for=now["short_for"] or None,
    )


def _report_cancelled_trade(mine: Mapping[int, ReportedOrder], row: Cancellation, venue: str) -> Iterator[Reply]:
    trade = row.trade
    for order in filter(None, (mine.get(trade.buy_order_id), mine.get(trade.sell_order_id))):
        if trade.number not in order.cancelled_trades:
            yield order.trade_cancelled(row.at, trade.number, trade.qty, trade.price, venue)
