"""The application layer: what members' and clients' sessions have in common."""

import secrets
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from typing import NamedTuple, Protocol

from django.db.models import QuerySet

from apps.core.calendar import day_of
from apps.core.refusals import Refusal
from apps.exchange.models import Listing
from apps.exchange.rules.tickets import Ticket
from apps.fix.models import Session
from apps.fix.queries import books
from apps.fix.rules import rejects, snapshots, tags, terms
from apps.fix.rules.orders import ReportedOrder
from apps.fix.rules.wire import Message, Reply
from apps.fix.services.blotter import Blotter

LONGEST_NAME = 64
_ABOUT_ORDERS = (tags.NEW_ORDER, tags.CANCEL, tags.REPLACE, tags.STATUS_REQUEST)


class Reports(NamedTuple):
    replies: list[Reply]
    has_more: bool = False


class Application(Protocol):
    """What a conversation needs. Each call is inside its transaction, and may change the session's `cursors`."""

    batch_size: int
    # Whether an answer can itself leave something to report, of which nothing else would tell.
    makes_news: bool

    def answer(self, messages: Sequence[Message], now: datetime) -> list[Reply]: ...

    def report(self, now: datetime, *, is_thorough: bool) -> Reports:
        """Reports what has happened since it last did. It is asked to be thorough when something rare may have."""


class Desk(ABC):
    batch_size: int
    makes_news = False

    def __init__(self, session: Session) -> None:
        self.session = session
        self.user = session.user

    def answer(self, messages: Sequence[Message], now: datetime) -> list[Reply]:
        names = {message[tag] for message in messages for tag in (tags.CL_ORD_ID, tags.ORIG_CL_ORD_ID)}
        blotter = Blotter(self.session.id, day_of(now), names={name for name in names if name and "\0" not in name})
        asked = {symbol for one in messages if one.type == tags.MARKET_DATA_REQUEST for symbol in one.all(tags.SYMBOL)}
        self._books = books.by_symbol(self.listings(), asked) if asked else {}
        with self.batch(messages, now):
            replies = [reply for message in messages for reply in self._answer(message, blotter, now)]
        blotter.save()
        return replies

    @contextmanager
    def batch(self, messages: Sequence[Message], now: datetime) -> Iterator[None]:
        yield

    @abstractmethod
    def enter(self, message: Message, wanted: Ticket, now: datetime) -> tuple[ReportedOrder, list[Reply]]:
        """Enters an order, and returns its acknowledgement. Here and in the next two, a refusal changes nothing."""

    @abstractmethod
    def cancel(self, order: ReportedOrder, name: str, now: datetime) -> list[Reply]: ...

    @abstractmethod
    def replace(self, order: ReportedOrder, name: str, wanted: Ticket, now: datetime) -> list[Reply]: ...

    @abstractmethod
    def report(self, now: datetime, *, is_thorough: bool) -> Reports: ...

    @abstractmethod
    def cancel_all(self, now: datetime) -> None:
        """Cancels the session's orders. It hears of that later, as of any cancellation that it did not ask for."""

    @abstractmethod
    def listings(self) -> QuerySet[Listing]:
        """Returns the listings whose books it may see."""

    def _answer(self, message: Message, blotter: Blotter, now: datetime) -> list[Reply]:
        if message.type == tags.MARKET_DATA_REQUEST:
            if objection := snapshots.objection_to(message):
                return [objection]
            return snapshots.answer(message, self._books)
        if message.type == tags.BUSINESS_REJECT:
            # To reject a reject could go on for ever.
            return []
        if message.type not in _ABOUT_ORDERS:
            return [rejects.unsupported_type(message)]
        name = message[tags.CL_ORD_ID]
        if message.type != tags.STATUS_REQUEST and message[tags.POSS_RESEND] == "Y" and blotter.is_taken(name):
            return []
        if message.type in (tags.CANCEL, tags.REPLACE):
            return self._change(message, blotter, now)
        try:
            if message.type == tags.STATUS_REQUEST:
                return [_require_same_order(message, blotter.named(name)).described(now, message)]
            _check_name(name, blotter)
            order, replies = self.enter(message, terms.read(message), now)
        except Refusal as refusal:
            return [rejects.no_order(now, message, refusal, f"R{secrets.token_hex(8)}")]
        blotter.add(order, name)
        return replies

    def _change(self, message: Message, blotter: Blotter, now: datetime) -> list[Reply]:
        name = message[tags.CL_ORD_ID]
        earlier = message[tags.ORIG_CL_ORD_ID]
        is_replace = message.type == tags.REPLACE
        found = blotter.named(earlier)
        try:
            order = _require_same_order(message, found)
            _check_name(name, blotter)
            if not order.is_working:
                raise Refusal("too_late", "The order has already ended.")
            # A cancel may follow a replace at once, so that one can always get out.
            if any(is_replace or not request.terms for request in order.requests):
                raise Refusal("already_pending", "An earlier request for this order has not been answered yet.")
            replies = (
                self.replace(order, name, terms.read(message), now) if is_replace else self.cancel(order, name, now)
            )
        except Refusal as refusal:
            about = (found.id, found.shown_status) if found else ()
            return [rejects.cancel_reject(now, (name, earlier), is_replace, refusal, *about)]
        blotter.add(order, name)
        return replies


def _check_name(name: str, blotter: Blotter) -> None:
    if len(name) > LONGEST_NAME:
        raise Refusal("id_too_long", "A ClOrdID has at most %(most)s characters.", most=LONGEST_NAME)
    if blotter.is_taken(name):
        raise Refusal("duplicate_id", "This ClOrdID was already used today, or by an order that still works.")


def _require_same_order(message: Message, order: ReportedOrder | None) -> ReportedOrder:
    if order is None:
        raise Refusal("unknown_order", "This session has no order with that ClOrdID.")
    known = {tags.ORDER_ID: str(order.id), tags.SYMBOL: order.symbol, tags.ACCOUNT: order.account}
    known[tags.EX_DESTINATION] = order.destination
    for tag, value in known.items():
        if message[tag] not in ("", value):
            raise Refusal("unknown_order", "Tag %(tag)s differs from the order's.", tag=tag)
    if (message[tags.SIDE] == "1") != (order.side == "1"):
        raise Refusal("unknown_order", "Tag %(tag)s differs from the order's.", tag=tags.SIDE)
    return order
