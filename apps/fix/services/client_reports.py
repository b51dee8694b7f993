"""Turns what the brokerage did with a session's instructions into its reports, each exactly once."""

from collections import defaultdict, deque
from collections.abc import Iterator
from datetime import datetime

from msgspec.structs import replace

from apps.allocations.models import Basis, Fill
from apps.core.calendar import day_of
from apps.core.refusals import Refusal
from apps.exchange.engine.reasons import ENDINGS, REFUSALS
from apps.fix.models import Session
from apps.fix.queries import stories
from apps.fix.rules.orders import CANCELLED, EXPIRED, ReportedOrder, Request
from apps.fix.rules.wire import Reply
from apps.fix.services.blotter import Blotter
from apps.fix.services.desk import Reports
from apps.orders.models import AMENDABLE, Event, Happening, Instruction, Status


def report_news(session: Session, now: datetime) -> Reports:
    reading = stories.read({int(brokerage): seen for brokerage, seen in session.cursors.items()})
    blotter = Blotter(session.id, day_of(now), ids=reading.orders)
    replies = []
    if mine := blotter.orders:
        own = [event for event, order in reading.events.items() if order in mine]
        fills = _find_untold_fills(mine)
        for event in Event.objects.filter(id__in=own).defer("prices").order_by("id"):
            order = mine[event.order_id]
            waiting = fills[event.order_id]
            # A fill is written with an event of its order, and has that event's time.
            while waiting and waiting[0].at <= event.at:
                replies.append(_report_fill(order, waiting.popleft()))
            replies += _report_event(order, event)
        blotter.save()
    session.cursors.update({str(brokerage): seen for brokerage, seen in reading.cursors.items()})
    return Reports(replies, reading.has_more)


def report_amendment(order: ReportedOrder, instruction: Instruction, request: Request | None) -> Reply:
    order.folio = instruction.folio
    terms = replace(order.terms, **{name: getattr(instruction, name) for name in AMENDABLE})
    return order.changed(instruction.at, terms, max(0, instruction.qty - order.voided - order.filled), request)


def _find_untold_fills(mine: dict[int, ReportedOrder]) -> dict[int, deque[Fill]]:
    """Returns, by order, the fills that are yet to be reported. The firm's surplus is left out."""
    found: dict[int, deque[Fill]] = defaultdict(deque)
    since = min(order.last_fill for order in mine.values())
    rows = Fill.objects.filter(order__in=list(mine), id__gt=since).exclude(basis=Basis.SURPLUS)
    for fill in rows.select_related("execution__listing__venue").order_by("id"):
        if fill.id > mine[fill.order_id].last_fill:
            found[fill.order_id].append(fill)
    return found


def _report_fill(order: ReportedOrder, fill: Fill) -> Reply:
    order.last_fill = fill.id
    venue = fill.execution.listing.venue.code
    if fill.reverses_id:
        return order.trade_cancelled(fill.at, fill.reverses_id, -fill.qty, fill.price, venue)
    return order.traded(fill.execution.at, fill.id, fill.qty, fill.price, venue)


def _report_event(order: ReportedOrder, event: Event) -> Iterator[Reply]:
    # The session's own amendments were reported at once, with any that came before them.
    if event.kind == Happening.AMENDED and event.detail["folio"] > (order.folio or 0) and order.is_working:
        yield report_amendment(
            order, Instruction.objects.get(brokerage=event.brokerage_id, folio=event.detail["folio"]), None
        )
    elif event.kind == Happening.ENDED:
        if order.is_working:
            yield _report_end(order, event)
        for request in list(order.requests):
            yield order.request_refused(event.at, request, Refusal("too_late", "The order has already ended."))


def _report_end(order: ReportedOrder, event: Event) -> Reply:
    status = event.detail["status"]
    reason = event.detail.get("reason", "")
    if status == Status.REJECTED:
        refusal = Refusal(reason, "%(why)s", why=REFUSALS.get(reason, "The order could not be sent to a venue."))
        if not order.filled:
            return order.rejected(event.at, refusal)
        return order.ended(event.at, CANCELLED, f"{reason}: {refusal}")
    asked = order.requests[0] if order.requests and reason == "requested" else None
    return order.ended(event.at, EXPIRED if status == Status.EXPIRED else CANCELLED, ENDINGS.get(reason, ""), asked)
