"""Two venues and the ledger behind them. The test runs the engines and Celery's tasks by hand."""

from collections import Counter
from decimal import Decimal

from django.db import connection
from django.db.models import Sum
from django.urls import resolve
from django.utils import translation

from apps.clearing import tasks as clearing_tasks
from apps.clearing.models import Action
from apps.clearing.services import announcements
from apps.core import sandbox
from apps.core.calendar import at
from apps.core.money import scaled
from apps.custody import tasks as custody_tasks
from apps.custody.models import OPEN, Balance, Commitment, Entry, Reservation, Security, Settlement
from apps.custody.services import accounts, ledger
from apps.exchange import tasks as exchange_tasks
from apps.exchange.models import Listing, Trade
from apps.exchange.models import Partition as Row
from apps.exchange.rules.session import Hours
from apps.exchange.runner.partition import Partition
from apps.exchange.services import venues
from apps.notifications import letters
from apps.notifications.models import Notice
from apps.operations.integrity import ledger as ledger_integrity
from apps.placements import tasks as placement_tasks
from apps.servicing import tasks as servicing_tasks
from tests.exchange.floor import Floor
from tests.market import key

TASKS = [exchange_tasks.sweep, clearing_tasks.sweep, custody_tasks.settle, placement_tasks.sweep, servicing_tasks.sweep]


class Office(Floor):
    """`trader` is of ALFA, and `other_trader` of OUT. ACME A is ACME's, on UNO and on DOS."""

    def __init__(self, market):
        super().__init__(market)
        by, self.alfa, self.out, self.operator = market.operator, market.trader, market.other_trader, market.operator
        self.second = venues.save_venue(by=by, code="DOS", name="Bolsa Dos", hours=Hours(), parameters={})
        for trader in (self.alfa, self.out):
            venues.set_member(
                by=by, venue=self.second, organisation=trader.organisation, is_active=True, may_short=False
            )
        terms = {"symbol": "ACME A", "name": "ACME A", "kind": "equity", "reference": Decimal(100), "parameters": {}}
        self.twin = venues.list_instrument(by=by, venue=self.second, **terms)
        Security.objects.update(issuer=market.issuer.organisation)
        self.share = Security.objects.get()
        self.runners = [self.runner, Partition(connection.connection, Row.objects.get(venue=self.second).id)]
        self.step()

    def step(self):
        for runner in self.runners:
            runner.step()

    def work(self, rounds=3):
        for _round in range(rounds):
            for task in TASKS:
                task()
                self.step()

    def go(self, day, hour=9, minute=0):
        sandbox.travel_to(at(day, hour, minute))
        self.work()

    def do(self, service, by, **terms):
        answer = service(by=by, key=key(), **terms)
        self.step()
        return answer

    def book(self, symbol, venue=None):
        return Listing.objects.get(symbol=symbol, venue=venue or self.venue)

    def quote(self, listing=None):
        return Listing.objects.get(id=(listing or self.listing).id).quote.data

    def account(self, user, client=""):
        return ledger.client_account(user.organisation_id, client)

    def give(self, user, amount, symbol=None, client=""):
        terms = {"security": symbol and Security.objects.get(symbol=symbol), "amount": Decimal(amount), "memo": ""}
        accounts.deposit(by=self.operator, account=self.account(user, client), key=key(), **terms)

    def held(self, user, client=""):
        """Like {"MXN": "10.00", "ACME A": 5}."""
        rows = Balance.objects.filter(account=self.account(user, client)).exclude(total=0)
        return {str(r.security or "MXN"): r.total if r.security else str(scaled(r.total, 2)) for r in rows}

    def deal(self, buyer, seller, qty, price, listing=None):
        """The seller's order rests, and the buyer's takes it."""
        self.send(seller, "sell", qty, price, listing)
        order = self.send(buyer, "buy", qty, price, listing)
        self.step()
        return Trade.objects.get(buy_order=order)

    def announce(self, kind, exercise_date, by=None, **terms):
        terms |= {"amount": Decimal(terms["amount"])} if "amount" in terms else {}
        terms = {"security": self.share, "kind": kind, "exercise_date": exercise_date} | terms
        return Action.objects.get(id=self.do(announcements.announce_action, by or self.market.issuer, **terms))


def last_letter(user, kind):
    """All that the latest notice of this kind says, in English."""
    with translation.override("en"):
        letter = letters.letter_of(user.notices.filter(kind=kind).latest("id"))
        return " ".join([*letter.paragraphs, *(f"{label}: {value}." for label, value in letter.facts)])


def open_lines():
    rows = Settlement.objects.filter(status__in=OPEN).order_by("id")
    return [(r.kind, r.status, r.titles, str(scaled(r.cash, 2)), r.seller_lacks, r.buyer_lacks) for r in rows]


def check_ledger():
    """Works every balance out again from the entries, reservations and open settlements."""
    assert not any(Entry.objects.values_list("security").annotate(net=Sum("amount")).values_list("net", flat=True))
    expected = Counter()
    for name, rows in (("total", Entry.objects), ("reserved", Reservation.objects)):
        for account, security, amount in rows.values_list("account", "security", "amount"):
            expected[account, security, name] += amount
    for account, security, amount in Commitment.objects.values_list("account", "security", "amount"):
        expected[account, security, "committed"] += amount
    for row in Settlement.objects.filter(status__in=OPEN):
        payer, payee = (row.buyer_id, row.seller_id) if row.cash > 0 else (row.seller_id, row.buyer_id)
        for giver, taker, asset, amount in (
            (row.seller_id, row.buyer_id, row.security_id, row.titles),
            (payer, payee, None, 0 if row.is_outside else abs(row.cash)),
        ):
            expected[giver, asset, "due_out"] += amount * (giver != taker)
            expected[taker, asset, "due_in"] += amount * (giver != taker)
    figures = ("total", "reserved", "due_in", "due_out", "committed")
    stored = {(b.account_id, b.security_id, name): getattr(b, name) for b in Balance.objects.all() for name in figures}
    assert {place: n for place, n in stored.items() if n} == {place: n for place, n in expected.items() if n}
    assert not Balance.objects.filter(total__lt=0).exclude(account__kind="outside").exists()
    assert ledger_integrity.check()[1] == []


def check_notices():
    """One of each kind that was sent reads in Spanish, and leads to a page."""
    for notice in Notice.objects.distinct("kind") if not connection.needs_rollback else ():
        with translation.override("es-mx"):
            letter, subject = letters.letter_of(notice), letters.subject_of(notice)
        assert resolve(letter.path.split("?")[0]) and "%(" not in subject and all(letter.paragraphs), notice.kind
