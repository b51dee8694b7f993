"""A brokerage under its lock. Every change to its orders goes through one of these."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date, datetime, timedelta
from functools import cached_property
from typing import Any

from django.db import connection, transaction
from django.db.models import DateTimeField, Func, QuerySet

from apps.core.calendar import BankCalendar, day_of
from apps.core.queries import bank_calendar
from apps.custody.queries.power import Power, power
from apps.custody.services import ledger
from apps.exchange.queries import health
from apps.notifications import live
from apps.orders import topics
from apps.orders.models import Brokerage, Classification, Client, ClientKind, Contract, Event, Happening, Order
from apps.participants.models import Organisation, User
from apps.routing.queries.markets import Market, Markets

OWN_NUMBER = "PROPIA"
# A venue that has not taken an order in this long is passed over.
SILENCE = timedelta(seconds=2)
_UNHEARD = """
    SELECT DISTINCT l.partition_id FROM exchange_inbox i
    JOIN exchange_order o ON o.id = i.id JOIN exchange_listing l ON l.id = o.listing_id
    WHERE o.organisation_id = %s AND o.created_at < %s
"""


class Firm:
    def __init__(self, brokerage: Brokerage, now: datetime) -> None:
        self.brokerage, self.id, self.now, self.today = brokerage, brokerage.pk, now, day_of(now)
        self.markets = Markets(self.id)
        # Once a venue's message limit is hit, nothing else may overtake what is waiting.
        self.is_throttled = False
        self._orders: dict[int, Order] = {}
        self._classes: dict[int, Classification] = {}
        self._events: list[Event] = []
        self._first_folio = brokerage.last_folio

    @cached_property
    def calendar(self) -> BankCalendar:
        return bank_calendar()

    @cached_property
    def settles_on(self) -> date:
        return self.calendar.shift(self.today, 1)

    @cached_property
    def silent(self) -> set[int]:
        """Partitions with no runner, or with one that does not answer."""
        with connection.cursor() as cursor:
            cursor.execute(_UNHEARD, [self.id, self.now - SILENCE])
            return {row[0] for row in cursor.fetchall()} | health.unattended()

    @cached_property
    def own_contract(self) -> Contract:
        return Contract.objects.select_related("client").get(account_id=self.brokerage.account_id)

    def market(self, security_id: int) -> Market:
        return self.markets.of(security_id)

    def classification(self, security_id: int) -> Classification:
        if security_id not in self._classes:
            found = Classification.objects.filter(brokerage_id=self.id, security_id=security_id)
            self._classes[security_id] = next(iter(found), None) or Classification()
        return self._classes[security_id]

    def power(self, contract: Contract, security_id: int | None) -> Power:
        return power(contract.account_id, security_id, self.settles_on)

    def next_folio(self) -> int:
        self.brokerage.last_folio += 1
        return self.brokerage.last_folio

    def adopt(self, order: Order) -> Order:
        """One object for each order, so that no change overwrites another."""
        return self._orders.setdefault(order.pk, order)

    def orders(self, rows: QuerySet[Order]) -> list[Order]:
        return [
            self.adopt(row)
            for row in rows.filter(brokerage_id=self.id).select_related("contract__client", "instruction")
        ]

    def order(self, order_id: int) -> Order:
        return self._orders.get(order_id) or self.orders(Order.objects.filter(pk=order_id))[0]

    def load(self, order_ids: Iterable[int]) -> None:
        if missing := set(order_ids) - self._orders.keys():
            self.orders(Order.objects.filter(pk__in=missing))

    def record(self, order: Order, kind: Happening, by: User | None = None, **detail: Any) -> None:
        kept = {name: value if isinstance(value, int) else str(value) for name, value in detail.items() if value}
        prices = self.market(order.security_id).prices()
        self._events.append(
            Event(brokerage_id=self.id, order=order, at=self.now, kind=kind, by=by, detail=kept, prices=prices)
        )

    def finish(self) -> None:
        if self.brokerage.last_folio != self._first_folio:
            Brokerage.objects.filter(pk=self.id).update(last_folio=self.brokerage.last_folio)
        if self._events:
            Event.objects.bulk_create(self._events)
            contracts = {event.order.contract_id for event in self._events}
            live.changed(topics.brokerage(self.id), *(topics.contract(one) for one in contracts if one))


def open_brokerage(organisation_id: int) -> Brokerage:
    """Made on first use, with a contract for the firm's own account."""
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


@contextmanager
def locked(organisation_id: int) -> Iterator[Firm]:
    """The lock is that of its own account, which guards its clients' too. The clock is read only once it is held."""
    with transaction.atomic():
        ledger.lock_firm(organisation_id)
        rows = Brokerage.objects.filter(pk=organisation_id).annotate(
            now=Func(function="cebur_now", output_field=DateTimeField())
        )
        if not (found := list(rows)):
            ledger.lock(open_brokerage(organisation_id).account_id)
            found = list(rows.all())
        firm = Firm(found[0], found[0].now)
        yield firm
        firm.finish()
