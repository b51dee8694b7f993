"""A brokerage under its lock. Every change to its orders goes through one of these."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from datetime import date, datetime, timedelta
from functools import cached_property
from typing import Any

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet

from apps.core import clock
from apps.core.calendar import BankCalendar, day_of
from apps.core.queries import bank_calendar
from apps.custody.queries.power import Power, power
from apps.custody.services import ledger
from apps.exchange.queries import health
from apps.notifications import live
from apps.orders import topics
from apps.orders.models import Brokerage, Classification, Client, ClientKind, Contract, Event, Happening, Order, Status
from apps.orders.queries import unsettled
from apps.orders.queries.firm import classification
from apps.participants.models import Organisation, User
from apps.routing.queries.markets import Market, Markets

OWN_NUMBER = "PROPIA"
# A venue that has not taken an order in this long is passed over.
SILENCE = timedelta(seconds=2)


def _brokerage(organisation_id: int) -> QuerySet[Any]:
    held = Order.objects.filter(brokerage=OuterRef("pk"), status=Status.HELD)
    return Brokerage.objects.filter(pk=organisation_id).annotate(now=clock.Now(), has_held=Exists(held))


def _orders(brokerage_id: int, order_ids: list[int]) -> QuerySet[Order]:
    rows = Order.objects.filter(brokerage_id=brokerage_id, instruction__in=order_ids)
    return rows.select_related("contract__client", "instruction")


class Firm:
    """The first four are read once the lock is held."""

    brokerage: Brokerage
    now: datetime
    today: date
    has_held: bool

    def __init__(self, organisation_id: int) -> None:
        self.id, self.markets = organisation_id, Markets(organisation_id)
        # Once a venue's message limit is hit, nothing else may overtake what is waiting.
        self.is_throttled = False
        self._orders: dict[int, Order] = {}
        self._classes: dict[int, Classification] = {}
        self._events: list[Event] = []
        self._first_folio = 0

    def read_ahead(self, security_ids: Collection[int]) -> None:
        """What the lock does not guard, so that it is held for less time."""
        if security_ids:
            now = clock.now()
            self.calendar, self.silent = bank_calendar(), health.silent(self.id, unread_since=now - SILENCE)
            for security_id in security_ids:
                self.markets.read_ahead(security_id, day_of(now))
                self.classification(security_id)

    @contextmanager
    def locked(self, *, savepoint: bool = True) -> Iterator["Firm"]:
        """The lock is that of its own account, which guards its clients' too."""
        with transaction.atomic(savepoint=savepoint):
            ledger.lock_firm(self.id)
            if not (found := _brokerage(self.id)):
                ledger.lock(open_brokerage(self.id).account_id)
                found = _brokerage(self.id)
            self.brokerage, self.now, self.today = found[0], found[0].now, day_of(found[0].now)
            self._first_folio, self.has_held = self.brokerage.last_folio, found[0].has_held
            yield self
            self._finish()

    @cached_property
    def calendar(self) -> BankCalendar:
        return bank_calendar()

    @cached_property
    def settles_on(self) -> date:
        return self.calendar.shift(self.today, 1)

    @cached_property
    def silent(self) -> set[int]:
        """Partitions with no runner, or with one that does not answer."""
        return health.silent(self.id, unread_since=self.now - SILENCE)

    @cached_property
    def own_contract(self) -> Contract:
        return Contract.objects.select_related("client").get(account_id=self.brokerage.account_id)

    def market(self, security_id: int) -> Market:
        return self.markets.of(security_id)

    def classification(self, security_id: int) -> Classification:
        if security_id not in self._classes:
            self._classes[security_id] = classification(self.id, security_id)
        return self._classes[security_id]

    def power(self, contract: Contract, security_id: int | None) -> Power:
        found = power(contract.account_id, security_id, self.settles_on)
        return found._replace(free=found.free + unsettled.pending(self.id, security_id)) if contract.is_own else found

    def next_folio(self) -> int:
        self.brokerage.last_folio += 1
        return self.brokerage.last_folio

    def adopt(self, order: Order) -> Order:
        """One object for each order, so that no change overwrites another."""
        return self._orders.setdefault(order.pk, order)

    def orders(self, rows: QuerySet[Order]) -> list[Order]:
        return self.load(rows.filter(brokerage_id=self.id).values_list("pk", flat=True))

    def order(self, order_id: int) -> Order:
        return self.load([order_id])[0]

    def load(self, order_ids: Iterable[int]) -> list[Order]:
        wanted = list(order_ids)
        if missing := set(wanted) - self._orders.keys():
            self._orders |= {order.pk: order for order in _orders(self.id, list(missing))}
        return [self._orders[order_id] for order_id in wanted]

    def record(self, order: Order, kind: Happening, by: User | None = None, **detail: Any) -> None:
        kept = {name: value if isinstance(value, int) else str(value) for name, value in detail.items() if value}
        prices = self.market(order.security_id).prices()
        self._events.append(
            Event(brokerage_id=self.id, order=order, at=self.now, kind=kind, by=by, detail=kept, prices=prices)
        )

    def _finish(self) -> None:
        if self.brokerage.last_folio != self._first_folio:
            self.brokerage.save(update_fields=["last_folio"])
        if self._events:
            Event.objects.bulk_create(self._events)
            contracts = {event.order.contract_id for event in self._events}
            live.changed(topics.brokerage(self.id), *(topics.contract(one) for one in contracts if one))


def open_brokerage(organisation_id: int) -> Brokerage:
    """Made on first use or by a sweep, with a contract for the firm's own account."""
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


def locked(organisation_id: int) -> AbstractContextManager[Firm]:
    return Firm(organisation_id).locked()
