from decimal import Decimal

from apps.clearing.models import Action, Review
from apps.clearing.services import announcements, reviews, trades
from apps.core import sandbox
from apps.core.calendar import at
from apps.custody.models import Settlement
from apps.custody.services import accounts, settlement
from apps.exchange.models import Cancellation
from tests.custody.office import Office, check_ledger
from tests.market import MONDAY, TUESDAY, WEDNESDAY, M, key
from tests.races import together


def test_concurrent_withdrawals_and_sweeps_spend_nothing_twice(shared_market):
    office = Office(shared_market)
    account = office.account(office.alfa)
    office.give(office.alfa, 1000)

    def withdraw():
        accounts.withdraw(by=office.operator, account=account, amount=Decimal(300), security=None, memo="", key=key())

    assert sorted(together(*[withdraw] * 6)) == ["done"] * 3 + ["not_available"] * 3
    office.give(office.out, 1, "ACME A")
    office.deal(office.alfa, office.out, 1, "100")
    sandbox.travel_to(at(MONDAY, 10))
    assert together(*[lambda: trades.clear_listing(office.listing.id)] * 4) == ["done"] * 4
    sandbox.travel_to(at(TUESDAY, 10))
    assert together(*[settlement.settle_due] * 4) == ["done"] * 4
    assert (office.held(office.alfa), office.held(office.out)) == ({"ACME A": 1}, {"MXN": "100.00"})
    check_ledger()


def test_a_ruling_that_races_the_settlement_never_ends_with_both(shared_market):
    office = Office(shared_market)
    office.give(office.alfa, M)
    office.give(office.out, 100, "ACME A")
    office.deal(office.alfa, office.out, 10, "100")
    sandbox.travel_to(at(MONDAY, 23, 30))
    period = {"venue": office.venue, "starts": at(MONDAY, 8), "ends": at(MONDAY, 11), "reason": "Falla"}
    review = Review.objects.get(id=office.do(reviews.open_for_failure, office.operator, **period))
    sandbox.travel_to(at(TUESDAY, 0, 5))
    answers = together(
        settlement.settle_due, lambda: reviews.take_step(by=office.operator, review=review, step="cancel", key=key())
    )
    outcome = (answers, Settlement.objects.get().status, Cancellation.objects.count())
    assert outcome in [(["done", "done"], "cancelled", 1), (["done", "settled"], "settled", 0)]
    check_ledger()


def test_of_one_split_announced_several_times_at_once_only_one_stands(shared_market):
    office = Office(shared_market)
    terms = {"security": office.share, "kind": "split", "exercise_date": WEDNESDAY, "old": 1, "new": 2}

    def announce(by):
        return lambda: announcements.announce_action(by=by, key=key(), **terms)

    answers = together(*map(announce, [shared_market.issuer, office.operator] * 2))
    assert sorted(answers) == ["already_announced"] * 3 + ["done"] and Action.objects.count() == 1
