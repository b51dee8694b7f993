"""A corporate action is applied once, and reaches whatever was waiting for it."""

import random
from decimal import Decimal
from fractions import Fraction
from importlib import import_module

import pytest
from django.db import connection

from apps.clearing.models import Action, Warrant
from apps.clearing.rules import actions as rules
from apps.clearing.services import announcements
from apps.custody.models import Loan
from apps.custody.services import loans
from apps.exchange.models import Special, Trade
from apps.exchange.services import specials
from apps.placements.models import Placement
from apps.placements.services import offerings
from tests.custody.test_actions import FRIDAY, place
from tests.market import MONDAY, THURSDAY, TUESDAY, WEDNESDAY, refused


def test_a_second_action_of_one_kind_and_ex_date_is_refused_until_the_first_is_withdrawn(office, market):
    first = office.announce("split", WEDNESDAY, old=1, new=2)
    with refused("already_announced"):
        office.announce("split", THURSDAY, office.operator, old=1, new=3, ex_date=TUESDAY)
    typed = {"key": "k", "security": office.share.id, "old": "1", "new": "2", "exercise_date": WEDNESDAY}
    assert "already announced" in market.browser(market.issuer).post("/corporate-actions/new/?kind=split", typed).text
    office.announce("cash_dividend", WEDNESDAY, amount="1")
    announcements.withdraw_action(by=market.issuer, action=first, reason="Otra proporción")
    assert office.announce("split", WEDNESDAY, old=1, new=3).ex_date == TUESDAY


def test_released_pairs_migrate_and_an_exact_repeat_is_withdrawn_on_its_day(office, market):
    office.give(office.alfa, 100, "ACME A")
    office.give(market.issuer, 1000)
    split = office.announce("split", WEDNESDAY, old=1, new=2)
    dividend = office.announce("cash_dividend", WEDNESDAY, amount="1")
    [constraint] = Action._meta.constraints
    connection.check_constraints()
    with connection.schema_editor() as editor:
        editor.remove_constraint(Action, constraint)
    split.id = dividend.id = None
    dividend.amount = Decimal(2)
    Action.objects.bulk_create([split, dividend])
    with connection.schema_editor() as editor:
        editor.execute(import_module("apps.clearing.migrations.0004_each_action_once").FILL_IN)
        connection.check_constraints()
        editor.add_constraint(Action, constraint)
    office.go(TUESDAY)
    office.work(6)
    office.go(WEDNESDAY)
    states = list(Action.objects.order_by("id").values_list("state", flat=True))
    assert states == ["applied", "applied", "withdrawn", "applied"]
    assert office.held(office.alfa) == {"ACME A": 200, "MXN": "600.00"}


KINDS = [
    ("cash_dividend", {"amount": "1"}, (501, "60")),
    ("reimbursement", {"amount": "7.50"}, (501, "52.50")),
    ("reimbursement", {"amount": "70"}, None),
    ("stock_dividend", {"old": 10, "new": 1}, (551, "54.55")),
    ("split", {"old": 1, "new": 3}, (1503, "20")),
    ("reverse_split", {"old": 10, "new": 1}, (50, "600")),
    ("reverse_split", {"old": 1000, "new": 1}, None),
    ("merger", {"old": 2, "new": 1, "target": "GRUPO B"}, None),
    ("spin_off", {"old": 4, "new": 1, "amount": "10", "target": "HIJA"}, (501, "50")),
    ("subscription", {"old": 4, "new": 1, "amount": "40", "last_day": FRIDAY}, (501, "56")),
]


def file_more(office, **more):
    terms = {"symbol": "ACME A", "name": "Acme", "kind": "equity", "titles": 501, "price": Decimal(60)} | more
    issuer = office.market.issuer.organisation
    filed = office.do(
        offerings.file_offering, office.alfa, method="offering", venue=office.venue, issuer=issuer, **terms
    )
    return Placement.objects.get(id=filed)


@pytest.mark.parametrize(("kind", "terms", "becomes"), KINDS)
def test_a_pending_registration_trade_and_a_filing_are_adjusted(office, kind, terms, becomes):
    asked = {"listing": office.listing, "qty": 501, "price": Decimal(60), "reference": "153/9"}
    office.do(specials.file_registration, office.alfa, **asked)
    filing = file_more(office)
    office.announce(kind, THURSDAY, **terms)
    office.go(WEDNESDAY)
    special = Special.objects.get()
    filing.refresh_from_db()
    if becomes is None:
        assert (special.is_lapsed, filing.state) == (True, "lapsed")
        return
    expected = (becomes[0], Decimal(becomes[1]))
    office.do(specials.answer_special, office.operator, special=special, is_accepted=True)
    assert Trade.objects.values_list("qty", "price").get() == (filing.titles, filing.price) == expected
    assert special.filed_qty == (None if kind == "cash_dividend" else 501)


def test_the_operator_accepts_a_filing_only_as_it_was_reviewed(office, market):
    filing, page = file_more(office), market.browser(office.operator)
    path, typed = f"/placements/{filing.id}/answer/", {"key": "k", "answer": "accept"}
    reviewed = page.post(path, typed).context["form"].data.dict()
    office.announce("split", WEDNESDAY, old=1, new=3)
    office.go(TUESDAY)
    page, api = market.browser(office.operator), market.api(office.operator)
    assert "Titles was 501 and is now 1,503" in page.post(path, reviewed | {"step": "confirm"}).text
    assert "501 @ 60.00" in page.get(f"/placements/{filing.id}/").text
    answer = f"placements/{filing.id}/answer/"
    assert api.send("post", answer, {"is_accepted": True, "seen": {"price": "60"}}).status_code == 409
    seen = api.read(f"placements/{filing.id}/")
    assert api.send("post", answer, {"is_accepted": True, "seen": seen}).json()["titles"] == 1503
    office.do(offerings.over_allot, office.alfa, placement=Placement.objects.get(), titles=225)


def test_a_filed_warrant_follows_its_underlying(office):
    terms = {"underlying": office.share, "strike": Decimal(90), "ratio": Decimal(1), "expires_on": FRIDAY}
    filing = file_more(office, symbol="ACME CALL", kind="warrant", **terms)
    office.announce("split", WEDNESDAY, old=1, new=3)
    office.go(TUESDAY)
    office.do(offerings.answer_filing, office.operator, placement=filing, is_accepted=True)
    assert Warrant.objects.values_list("strike", "ratio").get() == (Decimal("29.997"), Decimal("3.00030003"))


def test_pending_titles_are_recounted_as_a_holding_is():
    chance = random.Random(19)
    for _case in range(500):
        kind = chance.choice(sorted(set(rules.TAKES) - {"merger"}))
        terms = rules.Terms(kind, chance.randint(1, 50), chance.randint(1, 50), Decimal(1))
        target = 2 if kind in ("spin_off", "distribution", "subscription") else 1
        titles = chance.randint(1, 10**6)
        held, _cash = rules.right_of(terms, target=target, adjusted=Decimal(1)).of(1, titles)
        assert rules.recount(terms, titles) == held[1] <= titles * (1 + Fraction(terms.new, terms.old))


def test_the_loans_page_gives_what_is_owed_after_a_split_and_a_dividend(office, market):
    office.give(office.alfa, 300, "ACME A")
    parties = {"lender": office.account(office.alfa), "borrower": office.account(office.out)}
    terms = {"security": office.share, "titles": 50, "premium": Decimal(10), "due_on": FRIDAY}
    loan = Loan.objects.get(id=office.do(loans.offer, office.alfa, **parties, **terms))
    office.do(loans.answer, office.out, loan=loan, is_accepted=True)
    office.announce("split", WEDNESDAY, old=1, new=3)
    office.announce("cash_dividend", THURSDAY, amount="2")
    office.go(TUESDAY)
    page = market.browser(office.out).get("/loans/").text
    assert ">150<" in page and "Lent as 50 ACME A" in page and "Return today" in page
    office.go(WEDNESDAY)
    office.do(loans.return_early, office.out, loan=loan)
    [found] = market.api(office.out).read("loans/")["results"]
    assert found["titles"] == 50
    assert found["to_return"] == {"security": "ACME A", "titles": 150, "cash": "310.00", "due_on": str(WEDNESDAY)}
    assert "Return today" not in market.browser(office.out).get("/loans/").text


def test_a_loan_offered_before_a_split_lapses_with_it(office, market):
    office.give(office.alfa, 300, "ACME A")
    parties = {"lender": office.account(office.alfa), "borrower": office.account(office.out)}
    terms = {"security": office.share, "titles": 50, "premium": Decimal(10), "due_on": FRIDAY}
    loan = Loan.objects.get(id=office.do(loans.offer, office.alfa, **parties, **terms))
    office.announce("split", WEDNESDAY, office.operator, old=1, new=3, ex_date=MONDAY)
    office.work()
    assert market.api(office.out).read("loans/")["results"][0]["state"] == "lapsed"
    with refused("not_on_offer"):
        office.do(loans.answer, office.out, loan=loan, is_accepted=True)


def test_no_review_offers_a_subscription_or_an_exercise_that_must_be_refused(office, market):
    office.give(office.alfa, 1000, "ACME A")
    office.give(office.alfa, 28_500)
    terms = {"underlying": office.share, "strike": Decimal(90), "ratio": Decimal(1), "expires_on": FRIDAY}
    warrant = place(office, symbol="ACME CALL", kind="warrant", **terms).security_id
    action = office.announce("subscription", THURSDAY, old=4, new=1, amount="80", last_day=FRIDAY)
    office.go(WEDNESDAY)
    office.go(THURSDAY)
    page, typed = market.browser(office.alfa), {"key": "k", "account": office.account(office.alfa).id}
    subscribe, exercise = f"/corporate-actions/{action.id}/subscribe/", f"/warrants/{warrant}/exercise/"
    for path, figure, said in [
        (subscribe, {"coupons": "399"}, "Use a multiple of 4 coupons"),
        (subscribe, {"coupons": "404"}, "Only $8,000.00 is available"),
        (exercise, {"titles": "1,001"}, "Only 1,000 ACME CALL is available"),
    ]:
        text = page.post(path, typed | figure).text
        assert said in text and 'value="confirm"' not in text
    assert dict(page.post(subscribe, typed | {"coupons": "400"}).context["facts"])["Cash due"] == "$8,000.00"
    assert 'value="confirm"' in page.post(exercise, typed | {"titles": "1,000"}).text
