"""A brokerage on two venues. The test runs the engines and the broker's system by hand."""

from decimal import Decimal

from django.db import connection
from django.db.models import Sum

from apps.allocations.models import Fill
from apps.allocations.services import follow_up, worker
from apps.allocations.services.fills import list_unallocated
from apps.clearing.models import Review
from apps.clearing.services import reviews
from apps.core import clock, sandbox
from apps.core.money import scaled
from apps.custody.models import Commitment
from apps.custody.services import accounts
from apps.exchange.models import Trade
from apps.exchange.runner import session
from apps.exchange.services import venues
from apps.orders.models import LIVE, Execution, Order
from apps.orders.queries import positions
from apps.orders.services import clients, desk, instructions
from apps.orders.services.instructions import Terms
from apps.orders.services.records import Origin
from tests.custody.office import Office, check_ledger
from tests.market import key

WEB = Origin("web")


class House(Office):
    """`client` holds contract A1, with $1,000,000 and 5,000 ACME A. ALFA and OUT make the market."""

    def __init__(self, market):
        super().__init__(market)
        self.firm = market.back_office.organisation
        self.firm.roles += ["trader"]
        self.firm.save()
        self.office, self.adviser, self.client = market.back_office, market.adviser, market.client
        self.dealer, self.compliance = self.hire("dealer", "trader"), market.compliance
        for venue in (self.venue, self.second):
            venues.set_member(by=self.operator, venue=venue, organisation=self.firm, is_active=True, may_short=True)
        for runner in self.runners:
            (session.stand_in if connection.in_atomic_block else session.lock)(connection.connection, runner.id)
        for user in (self.alfa, self.out, self.dealer):
            self.give(user, 100_000_000)
            self.give(user, 1_000_000, "ACME A")
        self.contracts = {}
        self.a1 = self.contract("A1", kind="individual", user=self.client)
        self.step()

    def hire(self, name, role, firm=None):
        terms = {"name": name, "email": f"{name}@test.example", "must_change_password": False}
        user = self.market.users[name] = (firm or self.firm).users.create(username=name, role=role, **terms)
        return user

    def contract(
        self, number, kind="qualified", cash=1_000_000, titles=5000, user=None, client=None, adviser=None, **terms
    ):
        client = client or clients.save_client(
            by=self.office, name=f"Cliente {number}", kind=kind, adviser=adviser or self.adviser
        )
        terms = {"commission_pct": Decimal("0.25")} | terms
        made = self.contracts[number] = clients.save_contract(by=self.office, client=client, number=number, **terms)
        clients.save_person(
            by=self.office, contract=made, person=made.people.first(), name="Titular", capacity="holder", user=user
        )
        for security, amount in ((None, cash), (self.share, titles)):
            if amount:
                accounts.deposit(
                    by=self.operator,
                    account=made.account,
                    security=security,
                    amount=Decimal(amount),
                    memo="",
                    key=key(),
                )
        return made

    def phone(self, number):
        return Origin("phone", self.contracts[number].people.earliest("id").id, "REC-1")

    def who(self, number):
        if number == "PROPIA":
            return {"by": self.dealer, "origin": WEB}
        return (
            {"by": self.client, "origin": WEB} if number == "A1" else {"by": self.adviser, "origin": self.phone(number)}
        )

    def ask(self, side, qty, price=None, number="A1", by=None, origin=None, **terms):
        """Gives an instruction, and runs nothing."""
        terms = {"symbol": "ACME A", "type": "limit" if price else "market", "price": price and Decimal(price)} | terms
        who = {"by": by, "origin": origin or WEB} if by else self.who(number)
        return Order.objects.get(
            pk=instructions.take_instruction(account=number, terms=Terms(side=side, qty=qty, **terms), key=key(), **who)
        )

    def order(self, *arguments, **terms):
        return self.settled(self.ask(*arguments, **terms))

    def at_desk(self, number, side, qty, price=None, **terms):
        return self.ask(side, qty, price, number, route="desk", **terms)

    def slice(self, order, qty, price=None, **terms):
        desk.send_slice(by=self.dealer, order=order, qty=qty, price=price and Decimal(price), key=key(), **terms)
        return self.settled(order)

    def amend(self, order, **changes):
        changes |= {"price": Decimal(changes["price"])} if "price" in changes else {}
        return instructions.amend_order(order=order, changes=changes, key=key(), **self.who(order.contract.number))

    def cancel(self, order):
        return instructions.cancel_order(order=order, key=key(), **self.who(order.contract.number))

    def run(self, rounds=4):
        for _round in range(rounds):
            self.step()
            worker.process_all_news()

    def settled(self, order):
        self.run()
        order.refresh_from_db()
        return order

    def work(self, rounds=3):
        for _round in range(rounds):
            super().work(1)
            worker.process_all_news()
            worker.do_all_due_work()
        follow_up.sweep()

    def wait(self, delta):
        sandbox.travel_to(clock.now() + delta)
        worker.do_all_due_work()
        self.run(3)

    def rest(self, side, qty, price, listing=None, **terms):
        """ALFA's order in a book."""
        made = self.send(self.alfa, side, qty, price, listing, **terms)
        self.step()
        return made

    def positions(self, number="A1", figure="net"):
        found = positions.positions(self.contracts[number], clock.now())
        return {
            str(p.security or "MXN"): getattr(p, figure) if p.security else str(scaled(getattr(p, figure), 2))
            for p in found
        }


def fills(order):
    rows = order.fills.filter(reverses=None, reversal=None).order_by("id")
    return [(one.qty, f"{one.price:.2f}", one.execution.listing.venue.code) for one in rows]


def check_house():
    """Every agency trade is executed once, allocated once unless it waits in a pool, and only live orders commit."""
    check_ledger()
    sides = [t for side in ("buy", "sell") for t in Trade.objects.filter(**{f"{side}_order__is_agency": True})]
    assert sorted(Execution.objects.filter(reverses=None).values_list("trade", "qty")) == sorted(
        (t.id, t.qty) for t in sides
    )
    for one in Execution.objects.filter(order__modality="individual").annotate(given=Sum("fills__qty")):
        assert one.given == one.qty
    for order in Order.objects.filter(modality="individual"):
        assert order.filled == sum(
            Fill.objects.filter(order=order).exclude(basis="surplus").values_list("qty", flat=True)
        )
    for holder in Commitment.objects.filter(holder__startswith="pool").values_list("holder", flat=True):
        assert list_unallocated(Order.objects.get(pk=holder.split(":")[1]))
    held = Order.objects.filter(status__in=LIVE, committed__gt=0).values_list("pk", "committed")
    assert dict(Commitment.objects.filter(holder__startswith="order").values_list("holder", "amount")) == {
        f"order:{pk}": amount for pk, amount in held
    }


def bust(house, trade):
    terms = {"trade": trade, "basis": "agreement", "reason": "Error", "clients_told": True}
    review = Review.objects.get(id=house.do(reviews.request_review, house.dealer, **terms))
    house.do(reviews.take_step, house.alfa, review=review, step="accept", clients_told=True)
    house.do(reviews.take_step, house.operator, review=review, step="cancel")
    house.run()
