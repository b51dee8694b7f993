"""Where two features meet: a review and a close, a loan and a right, an action and an offering."""

from datetime import date
from decimal import Decimal

from apps.clearing.models import Exercise, Review, Warrant
from apps.clearing.services import actions, reviews, warrants
from apps.custody.models import Loan, Security
from apps.custody.services import accounts, loans
from apps.exchange.models import Close
from apps.placements.models import Placement
from apps.placements.services import offerings
from tests.custody.office import open_lines
from tests.custody.test_actions import place
from tests.custody.test_cebur import NOTE, award
from tests.market import MONDAY, THURSDAY, TUESDAY, WEDNESDAY, M, draft, refused

FRIDAY = date(2027, 4, 9)


def agree(office, trade):
    asked = office.do(
        reviews.request_review, office.alfa, trade=trade, basis="agreement", reason="Error", clients_told=True
    )
    review = Review.objects.get(id=asked)
    office.do(reviews.take_step, office.out, review=review, step="accept", clients_told=True)
    return review


def offer(office, titles, due_on):
    office.give(office.alfa, titles, "ACME A")
    terms = {"security": office.share, "titles": titles, "premium": Decimal(0), "due_on": due_on}
    parties = {"lender": office.account(office.alfa), "borrower": office.account(office.out)}
    return Loan.objects.get(id=office.do(loans.offer, office.alfa, **parties, **terms))


def test_cancelling_an_old_failed_trade_leaves_todays_prices_alone(office):
    trade = office.deal(office.alfa, office.out, 10, "100")
    for day, price in ((TUESDAY, "104"), (WEDNESDAY, "108")):
        office.go(day, 10)
        office.deal(office.alfa, office.alfa, 100, price)
        office.go(day, 16)
    office.go(THURSDAY, 10)
    office.do(reviews.take_step, office.operator, review=agree(office, trade), step="cancel")
    office.work()
    assert [office.quote(book)["last"] for book in (office.listing, office.twin)] == ["108.00"] * 2


def test_5_086_an_agreement_from_before_the_close_cannot_move_it_afterwards(office):
    office.go(MONDAY, 13, 50)
    office.deal(office.alfa, office.alfa, 100, "100")
    review = agree(office, office.deal(office.alfa, office.out, 100, "104"))
    office.go(MONDAY, 16)
    with refused("moves_the_close"):
        office.do(reviews.take_step, office.operator, review=review, step="cancel")
    assert Close.objects.get(listing=office.listing, day=MONDAY).price == 102


def test_a_trade_under_review_waits_for_the_ruling_and_then_settles(office):
    office.give(office.alfa, M)
    office.give(office.out, 100, "ACME A")
    trade = office.deal(office.alfa, office.out, 100, "100")
    office.go(MONDAY, 23, 30)
    period = {"starts": trade.at, "ends": trade.at}
    office.do(reviews.open_for_failure, office.operator, venue=office.venue, reason="Falla", **period)
    office.go(TUESDAY, 0, 5)
    assert [line[:2] for line in open_lines()] == [("trade", "pending")]
    office.go(TUESDAY, 0, 31)
    assert office.held(office.alfa)["ACME A"] == 100


def test_a_borrower_is_not_told_what_the_lender_holds(office):
    loan = offer(office, 1000, FRIDAY)
    office.do(accounts.reserve, office.alfa, account=loan.lender, security=office.share, amount=Decimal(263), memo="")
    with refused("not_available") as caught:
        office.do(loans.answer, office.out, loan=loan, is_accepted=True)
    assert "737" not in str(caught.value)


def test_a_lender_subscribes_with_the_coupons_of_what_it_lent_and_no_split_gets_in_between(office):
    office.give(office.alfa, 50_000)
    office.do(loans.answer, office.out, loan=offer(office, 1000, date(2027, 4, 20)), is_accepted=True)
    action = office.announce("subscription", THURSDAY, old=1, new=1, amount="50", last_day=FRIDAY)
    with refused("subscription_open"):
        office.announce("split", FRIDAY, old=1, new=2)
    office.go(WEDNESDAY)
    office.go(THURSDAY)
    office.do(actions.subscribe, office.alfa, action=action, account=office.account(office.alfa), coupons=1000)
    office.go(date(2027, 4, 20))
    assert office.held(office.alfa) == {"ACME A": 2000}


def test_nobody_takes_a_ticker_before_its_auction(office):
    with refused("symbol_reserved"):
        office.announce("spin_off", WEDNESDAY, old=1, new=1, amount="1", target=NOTE)
    with refused("symbol_reserved"):
        place(office, symbol=NOTE)


def test_only_withdrawn_titles_of_a_cebur_can_be_deposited(office, market):
    office.give(market.alfa, 100 * M)
    award(market, (market.alfa, draft(100 * M, "7.00")))
    office.go(WEDNESDAY)
    terms = {"security": Security.objects.get(symbol=NOTE), "amount": Decimal(7), "memo": ""}
    office.do(accounts.withdraw, office.operator, account=office.account(market.alfa), **terms)
    with refused("never_withdrawn"):
        office.give(office.out, 8, NOTE)
    office.give(office.out, 7, NOTE)


def test_5_017_there_is_no_over_allotment_after_a_reverse_split(office):
    office.give(office.alfa, 10 * M)
    place(office)
    placement = Placement.objects.get()
    office.go(TUESDAY)
    office.announce("reverse_split", THURSDAY, by=office.operator, security=placement.security, old=10, new=1)
    office.go(WEDNESDAY)
    with refused("since_adjusted"):
        office.do(offerings.over_allot, office.alfa, placement=placement, titles=1)


def test_5_085_a_put_exercised_before_a_split_that_day_gains_nothing_by_it(office):
    office.give(office.alfa, 20_500)
    terms = {"underlying": office.share, "strike": Decimal(100), "ratio": Decimal(1), "expires_on": FRIDAY}
    place(office, symbol="ACME PUT", kind="warrant", is_call=False, **terms)
    office.go(TUESDAY, 10)
    account = office.account(office.alfa)
    office.do(warrants.exercise, office.alfa, warrant=Warrant.objects.get(), account=account, titles=400)
    office.announce("split", WEDNESDAY, by=office.operator, old=1, new=2)
    office.work()
    office.go(TUESDAY, 16)
    office.go(WEDNESDAY)
    assert Exercise.objects.values_list("strike", "close", "cash").get() == (50, 50, 0)


def test_5_050_the_ban_on_short_sales_reaches_the_other_venue(office):
    office.send(office.out, "buy", 100, "80")
    office.send(office.alfa, "sell", 100, "80")
    office.work()
    assert (office.quote(office.twin)["phase"], office.quote(office.twin)["lowest_short_price"]) == ("suspended", None)
