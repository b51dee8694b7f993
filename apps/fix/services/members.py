"""A member's orders, to one venue."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime

from django.db.models import QuerySet

from apps.core.refusals import Refusal
from apps.exchange.models import Listing
from apps.exchange.rules.tickets import Ticket
from apps.exchange.services import orders
from apps.fix.queries import journal
from apps.fix.rules import tags, terms
from apps.fix.rules.orders import ReportedOrder, Request
from apps.fix.rules.wire import Message, Reply
from apps.fix.services import blotter, member_reports
from apps.fix.services.desk import Desk, Reports

_MAY_CHANGE = ("qty", "price", "limit", "until", "min_qty", "short", "short_for")


class MemberDesk(Desk):
    """Its cursors are the last batch reported of each partition to which it has sent an order."""

    batch_size = 200

    def listings(self) -> QuerySet[Listing]:
        return Listing.objects.filter(venue=self.session.venue)

    @contextmanager
    def batch(self, messages: Sequence[Message], now: datetime) -> Iterator[None]:
        self._batch = orders.Batch(by=self.user, size=len(messages), now=now)
        self._listed: dict[str, Listing] = {}
        self._load(message[tags.SYMBOL] for message in messages if message.type == tags.NEW_ORDER)
        yield
        self._batch.save()

    def enter(self, message: Message, wanted: Ticket, now: datetime) -> tuple[ReportedOrder, list[Reply]]:
        if message[tags.EX_DESTINATION] not in ("", self.session.target):
            raise terms.unsupported(f"This session trades only on {self.session.target}.")
        listing = self._listed.get(message[tags.SYMBOL])
        if listing is None:
            raise Refusal("unknown_symbol", "Symbol (55) is missing, or is not listed on this venue.")
        if str(listing.partition_id) not in self.session.cursors:
            self.session.cursors[str(listing.partition_id)] = journal.heads()[listing.partition_id]
        order = ReportedOrder.of(message, wanted, self._batch.place(listing, wanted))
        order.destination = self.session.target
        return order, [order.received(now)]

    def cancel(self, order: ReportedOrder, name: str, now: datetime) -> list[Reply]:
        return [order.asked(now, Request(name, self._batch.cancel(order.id, self._listing_of(order))))]

    def replace(self, order: ReportedOrder, name: str, wanted: Ticket, now: datetime) -> list[Reply]:
        changes = terms.changes(order.terms, wanted, may_change=_MAY_CHANGE)
        if changes.pop("short_for", None) not in (None, "own"):
            raise terms.unsupported("A replace can only make an order a short sale for the member's own account.")
        if "qty" in changes:
            del changes["qty"]
            changes |= terms.resizing(order.terms.qty, wanted.qty, order.filled)
        return [order.asked(now, Request(name, self._batch.amend(order.id, self._listing_of(order), changes), wanted))]

    def report(self, now: datetime, *, is_thorough: bool) -> Reports:
        return member_reports.report_news(self.session, now, is_thorough=is_thorough)

    def cancel_all(self, now: datetime) -> None:
        working = [order for order in blotter.list_open_orders(self.session.id) if order.is_working]
        with self.batch([], now):
            for order in working:
                self._batch.cancel(order.id, self._listing_of(order))

    def _listing_of(self, order: ReportedOrder) -> Listing:
        self._load([order.symbol])
        return self._listed[order.symbol]

    def _load(self, symbols: Iterable[str]) -> None:
        if wanted := set(symbols) - self._listed.keys():
            rows = self.listings().filter(symbol__in=wanted).select_related("venue", "quote")
            self._listed |= {listing.symbol: listing for listing in rows}
