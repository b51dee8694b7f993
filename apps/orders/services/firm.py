"""A brokerage under its lock. Every change to its orders goes through one of these."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date, datetime, timedelta
from functools import cached_property
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from apps.core import sql
from apps.core.calendar import BankCalendar, day_of
from apps.core.queries import bank_calendar
from apps.custody.queries.power import Power, power
from apps.custody.services import ledger
from apps.exchange.queries import health
from apps.notifications import live
from apps.orders import topics
from apps.orders.models import Brokerage, Classification, Client, ClientKind, Contract, Event, Happening, Order
from apps.orders.queries import unsettled
from apps.orders.queries.firm import classification
from apps.participants.models import Organisation, User
from apps.routing.queries.markets import Market, Markets

OWN_NUMBER = "PROPIA"
# A venue that has not taken an order in this long is passed over.
SILENCE = timedelta(seconds=2)

_BROKERAGE = """
    SELECT *, cebur_now() AS now,
        EXISTS (SELECT FROM orders_order WHERE brokerage_id = b.organisation_id AND status = 'held') AS has_held
    FROM orders_brokerage b WHERE organisation_id = %s
"""
_SAVE_FOLIO = "UPDATE orders_brokerage SET last_folio = %s WHERE organisation_id = %s"


class Firm:
    """What one transaction knows of a brokerage. It reads each thing once, so it must not outlive its lock."""

    def __init__(self, brokerage: Brokerage, *, now: datetime, has_held: bool) -> None:
        self.id = brokerage.pk
        self.brokerage = brokerage
        self.now = now
        self.today = day_of(now)
        # Whether any order was waiting for the market when the lock was taken.
        self.has_held = has_held
        # Once a venue's message limit is hit, nothing else may overtake what is waiting.
        self.is_throttled = False
        self._markets = Markets(self.id)
        self._orders: dict[int, Order] = {}
        self._classes: dict[int, Classification] = {}
        self._events: list[Event] = []
        self._stored_folio = brokerage.last_folio

    @cached_property
    def calendar(self) -> BankCalendar:
        return bank_calendar()

    @cached_property
    def settles_on(self) -> date:
        """The day on which a trade made now settles."""
        return self.calendar.shift(self.today, 1)

    @cached_property
    def silent(self) -> set[int]:
        """The partitions with no runner, or with one that does not answer."""
        return health.silent(self.id, unread_since=self.now - SILENCE)

    @cached_property
    def own_contract(self) -> Contract:
        return Contract.objects.select_related("client").get(account_id=self.brokerage.account_id)

    def market(self, security_id: int) -> Market:
        """Returns the security's books on the venues where the firm is a member."""
        return self._markets.of(security_id)

    def classification(self, security_id: int) -> Classification:
        """Returns how the firm classes the security."""
        if security_id not in self._classes:
            self._classes[security_id] = classification(self.id, security_id)
        return self._classes[security_id]

    def power(self, contract: Contract, security_id: int | None) -> Power:
        """Returns the titles that a contract can trade with, or with no security its cash."""
        found = power(contract.account_id, security_id, self.settles_on)
        if contract.is_own:
            return found._replace(free=found.free + unsettled.pending(self.id, security_id))
        return found

    def take_folio(self) -> int:
        self.brokerage.last_folio += 1
        return self.brokerage.last_folio

    def add_order(self, order: Order) -> None:
        """Makes a new order the object that `load_order` returns for its id."""
        self._orders[order.pk] = order

    def load_order(self, order_id: int) -> Order:
        return self.load_orders([order_id])[0]

    def load_orders(self, order_ids: Iterable[int]) -> list[Order]:
        """Returns these orders. Each has one object in a transaction, so that no change overwrites another."""
        wanted = list(order_ids)
        if missing := set(wanted) - self._orders.keys():
            rows = Order.objects.filter(brokerage_id=self.id, pk__in=missing)
            for order in rows.select_related("contract__client", "instruction"):
                self.add_order(order)
        return [self._orders[order_id] for order_id in wanted]

    def load_matching(self, rows: QuerySet[Order]) -> list[Order]:
        """Returns the firm's orders among `rows`, as `load_orders` does."""
        return self.load_orders(rows.filter(brokerage_id=self.id).values_list("pk", flat=True))

    def record(self, order: Order, kind: Happening, by: User | None = None, **detail: Any) -> None:
        """Adds an event to the order's story, with each venue's prices. Empty details are left out."""
        kept = {name: value if isinstance(value, int) else str(value) for name, value in detail.items() if value}
        prices = self.market(order.security_id).prices()
        event = Event(brokerage_id=self.id, order=order, at=self.now, kind=kind, by=by, detail=kept, prices=prices)
        self._events.append(event)

    def save_folio_and_events(self) -> None:
        """Stores what `take_folio` and `record` gathered, and tells the open pages."""
        if self.brokerage.last_folio != self._stored_folio:
            sql.fetch(_SAVE_FOLIO, [self.brokerage.last_folio, self.id])
        if self._events:
            Event.objects.bulk_create(self._events)
            contracts = {event.order.contract_id for event in self._events}
            live.changed(topics.brokerage(self.id), *(topics.contract(one) for one in contracts if one))


@contextmanager
def locked(organisation_id: int, *, savepoint: bool = True) -> Iterator[Firm]:
    """Locks a brokerage until the transaction ends. The lock is that of its own account, which guards its clients'."""
    with transaction.atomic(savepoint=savepoint):
        ledger.lock_firm(organisation_id)
        firm = _read_firm(organisation_id)
        yield firm
        firm.save_folio_and_events()


def _read_firm(organisation_id: int) -> Firm:
    """Reads the brokerage and the clock, once its lock is held. One that is new is opened and locked first."""
    found: list[Any] = list(Brokerage.objects.raw(_BROKERAGE, [organisation_id]))
    if not found:
        ledger.lock(open_brokerage(organisation_id).account_id)
        found = list(Brokerage.objects.raw(_BROKERAGE, [organisation_id]))
    [brokerage] = found
    return Firm(brokerage, now=brokerage.now, has_held=brokerage.has_held)


def open_brokerage(organisation_id: int) -> Brokerage:
    """Returns an organisation's brokerage, which on first use is made with a contract for its own account."""
    if found := Brokerage.objects.filter(pk=organisation_id).first():
        return found
    with transaction.atomic():
        account = ledger.own_account(organisation_id)
        brokerage, is_new = Brokerage.objects.get_or_create(pk=organisation_id, defaults={"account": account})
        if is_new:
            name = Organisation.objects.get(id=organisation_id).name
            itself = Client.objects.create(brokerage=brokerage, name=name, kind=ClientKind.OWN)
            itself.contracts.create(brokerage=brokerage, number=OWN_NUMBER, account=account, starts_on=date(2001, 1, 1))
    return brokerage
