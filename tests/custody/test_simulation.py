"""Many seeded days of trades, cancellations, failures, loans and corporate actions."""

from collections import Counter
from contextlib import suppress
from decimal import Decimal
from random import Random

import pytest
from django.db import transaction
from django.db.models import Sum

from apps.awards.services import duties
from apps.clearing.models import Action, Review
from apps.clearing.services import reviews
from apps.core import sandbox
from apps.core.calendar import BankCalendar, at
from apps.core.refusals import Refusal
from apps.custody.models import Balance, Entry, Loan, Settlement
from apps.custody.services import accounts, loans
from apps.exchange.models import Listing, Trade
from apps.notifications.models import Notice
from tests.custody.office import TASKS, check_ledger
from tests.market import MONDAY, M, draft

DAYS = 16
ACTIONS = [
    ("split", {"old": 2, "new": 3}),
    ("reverse_split", {"old": 7, "new": 3}),
    ("stock_dividend", {"old": 9, "new": 1}),
    ("cash_dividend", {"amount": "0.3333"}),
]


class Days:
    def __init__(self, office, seed, repeats):
        self.office, self.random, self.repeats = office, Random(seed), repeats
        self.members, self.brought, self.seen = [office.alfa, office.out], Counter(), Counter()

    def bring(self, user, amount, symbol=None):
        self.office.give(user, amount, symbol)
        self.brought[symbol] += amount

    def work(self):
        for _round in range(2):
            for task in TASKS:
                for _repeat in range(self.repeats):
                    task()
                self.office.step()
        self.seen["failed"] += Settlement.objects.filter(status="failed").count()

    def trade(self, book):
        buyer, seller = self.random.sample(self.members, 2)
        price = Decimal(self.office.quote(book)["last"]) + Decimal(self.random.randint(-9, 9)) / 100
        trade = self.office.deal(buyer, seller, self.random.randint(1, 400), str(price), book)
        if self.random.random() < 0.25:
            told = {"clients_told": True}
            asked = self.office.do(
                reviews.request_review, buyer, trade=trade, basis="agreement", reason="Error", **told
            )
            for by, step in ((seller, "accept"), (self.office.operator, "cancel")):
                self.office.do(reviews.take_step, by, review=Review.objects.get(id=asked), step=step, **told)

    def lend(self, due_on):
        office, (lender, borrower) = self.office, self.random.sample(self.members, 2)
        terms = {"lender": office.account(lender), "borrower": office.account(borrower), "security": office.share}
        loan = office.do(
            loans.offer, lender, titles=self.random.randint(1, 99), premium=Decimal("3.33"), due_on=due_on, **terms
        )
        office.do(loans.answer, borrower, loan=Loan.objects.get(id=loan), is_accepted=True)

    def withdraw(self):
        account, amount = self.office.account(self.random.choice(self.members)), self.random.randint(1, 9000)
        self.office.do(
            accounts.withdraw, self.office.operator, account=account, security=None, amount=Decimal(amount), memo=""
        )
        self.brought[None] -= amount

    def day(self, number):
        office, random, calendar = self.office, self.random, BankCalendar()
        sandbox.travel_to(at(today := calendar.shift(MONDAY, number), 9))
        self.work()
        books = [office.listing, office.twin, *([office.book("ACME 00127")] if 3 <= number <= 10 else [])]
        # On so short a note, these steps of price are far outside the ranges in basis points.
        Listing.objects.filter(symbol="ACME 00127").update(parameters={"static_pct": "5", "dynamic_pct": "5"})
        for _trade in range(4):
            self.trade(random.choice(books))
        for chance, act in ((0.4, lambda: self.lend(calendar.shift(today, 3))), (0.4, self.withdraw)):
            if random.random() < chance:
                with suppress(Refusal):
                    act()
        if random.random() < 0.3:
            self.bring(random.choice(self.members), 30_000)
        if number % 3 == 0 and number < DAYS - 3:
            kind, terms = ACTIONS[number // 3 % len(ACTIONS)]
            office.announce(kind, calendar.shift(today, 2), **terms)
        self.work()
        check_ledger()
        inside = Balance.objects.exclude(account__kind="outside")
        assert inside.filter(security=None).aggregate(Sum("total"))["total__sum"] == 100 * self.brought[None]


def live(office, seed, repeats):
    market, days = office.market, Days(office, seed, repeats)
    days.bring(office.alfa, 100 * M + 20_000)
    days.bring(office.out, 20_000)
    days.bring(office.out, 300, "ACME A")
    days.bring(market.issuer, M)
    auction = market.open(days=14, coupon_days=7)
    market.bid(market.alfa, auction, draft(100 * M, "7.33"))
    market.decide(market.close(auction))
    duties.mark_done(by=market.issuer, auction=auction, name="result_notice")
    for number in range(2, DAYS):
        days.day(number)

    # Titles come only from the deposit, the issue and the actions, and each action scales them by its ratio.
    outside = Entry.objects.filter(account__kind="outside", security=office.share).order_by("id")
    titles, scalings = 300, iter(Action.objects.filter(state="applied").exclude(kind="cash_dividend").order_by("id"))
    for entry, action in zip(outside[1:], scalings, strict=True):
        exact = titles * (action.terms.ratio + (action.kind == "stock_dividend"))
        titles -= entry.amount
        assert exact - len(days.members) < titles <= exact
    assert sum(office.held(member).get("ACME A", 0) for member in days.members) == titles
    assert not Balance.objects.filter(security__kind="cebur").exclude(total=0).exists()
    assert days.seen["failed"] and Trade.objects.exclude(cancellation=None).exists()
    assert Settlement.objects.filter(status="replaced").exists()
    return (
        sorted(Entry.objects.values_list("account__organisation__code", "security__symbol", "amount"), key=str),
        sorted(Settlement.objects.values_list("kind", "status", "titles", "cash", "due_on")),
        Counter(Notice.objects.values_list("user__username", "kind")),
    )


@pytest.mark.parametrize("seed", [1, 2])
def test_cash_and_titles_are_conserved_and_running_every_task_twice_changes_nothing(new_office, db, seed):
    outcomes = []
    for repeats in (1, 2):
        with transaction.atomic():
            outcomes.append(live(new_office(), seed, repeats))
            transaction.set_rollback(True)
    assert outcomes[0] == outcomes[1]
