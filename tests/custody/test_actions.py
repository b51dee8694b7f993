"""Corporate actions and equity placements (5.014 to 5.018, 5.076 to 5.085)."""

from datetime import date
from decimal import Decimal

import pytest

from apps.clearing.models import Warrant
from apps.clearing.services import actions, announcements, warrants
from apps.core import sandbox
from apps.core.calendar import at
from apps.custody.models import Balance, Loan, Security
from apps.custody.services import accounts, loans
from apps.exchange import tasks
from apps.exchange.models import VenueOrder
from apps.placements.models import Placement
from apps.placements.services import offerings
from tests.custody.office import check_ledger, last_letter, open_lines
from tests.market import MONDAY, THURSDAY, TUESDAY, WEDNESDAY, M, refused

FRIDAY, NEXT_MONDAY = date(2027, 4, 9), date(2027, 4, 12)


@pytest.mark.parametrize(
    ("kind", "terms", "price", "held"),
    [
        ("cash_dividend", {"amount": "0.12345"}, "100.00", {"ACME A": 101, "MXN": "12.47"}),
        ("reimbursement", {"amount": "7.50"}, "92.50", {"ACME A": 101, "MXN": "757.50"}),
        ("stock_dividend", {"old": 10, "new": 1}, "90.91", {"ACME A": 111, "MXN": "9.09"}),
        ("split", {"old": 2, "new": 3}, "66.67", {"ACME A": 151, "MXN": "33.34"}),
        ("reverse_split", {"old": 10, "new": 1}, "1000.00", {"ACME A": 10, "MXN": "100.00"}),
        ("exchange", {"old": 1, "new": 4}, "25.00", {"ACME A": 404}),
        ("merger", {"old": 2, "new": 1, "target": "grupo b"}, "200.00", {"GRUPO B": 50, "MXN": "100.00"}),
        (
            "spin_off",
            {"old": 4, "new": 1, "amount": "10", "target": "HIJA"},
            "90.00",
            {"ACME A": 101, "HIJA": 25, "MXN": "10.00"},
        ),
        ("distribution", {"old": 1, "new": 2, "amount": "5", "target": "HIJA"}, "95.00", {"ACME A": 101, "HIJA": 202}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_5_078_each_kind_adjusts_both_books_and_the_holdings(office, market, kind, terms, price, held):
    office.give(office.alfa, 101, "ACME A")
    office.give(market.issuer, 1000)
    action = office.announce(kind, WEDNESDAY, **terms)
    resting = office.place(office.out, "buy", 100, "99", until=at(FRIDAY, 12))
    office.go(MONDAY, 16)
    assert (action.ex_date, office.held(office.alfa)) == (TUESDAY, {"ACME A": 101})
    office.go(TUESDAY, 7, 10)
    assert [office.quote(book)["last"] for book in (office.listing, office.twin)] == [price] * 2
    assert (VenueOrder.objects.get(id=resting.id).reason == "adjusted") == (kind != "cash_dividend")
    assert office.held(office.alfa) == {name: count for name, count in held.items() if name != "MXN"}
    office.go(WEDNESDAY)
    assert office.held(office.alfa) == held
    if "target" in terms:
        opening = {"merger": "200.00", "spin_off": "40.00", "distribution": "2.50"}[kind]
        assert office.quote(office.book(terms["target"].upper()))["last"] == opening
    assert (office.quote()["phase"] == "delisted") == (kind == "merger")
    assert {"action_announced", "action_applied"} <= set(market.notices(office.alfa))
    check_ledger()


def test_5_079_a_split_reaches_what_is_owed_lent_and_reserved_but_not_a_trade_without_the_right(office):
    alfa, out = office.account(office.alfa), office.account(office.out)
    office.give(office.alfa, 300, "ACME A")
    office.do(accounts.reserve, office.alfa, account=alfa, security=office.share, amount=Decimal(30), memo="Garantía")
    terms = {"lender": alfa, "borrower": out, "security": office.share, "titles": 50, "premium": Decimal(0)}
    loan = Loan.objects.get(id=office.do(loans.offer, office.alfa, due_on=FRIDAY, **terms))
    office.do(loans.answer, office.out, loan=loan, is_accepted=True)
    office.deal(office.out, office.alfa, 100, "100")
    office.announce("split", WEDNESDAY, old=1, new=2)
    office.go(MONDAY, 16)

    # The worker is late: one trade prints before the book is adjusted, and one before the ledger is.
    sandbox.travel_to(at(TUESDAY, 9))
    tasks.sweep()
    office.deal(office.out, office.alfa, 7, "100")
    actions.sweep()
    office.deal(office.out, office.alfa, 9, "50")
    office.work()
    assert sorted(line[2:4] for line in open_lines()) == [
        (9, "450.00"),
        (14, "700.00"),
        (100, "0.00"),
        (200, "10000.00"),
    ]
    assert Balance.objects.filter(account=alfa, security=office.share).values_list("total", "reserved").get() == (
        500,
        60,
    )
    check_ledger()


def test_5_076_a_subscription_gives_coupons_that_trade_buy_shares_and_expire(office, market):
    office.give(office.alfa, 1000, "ACME A")
    office.give(office.out, 10_000)
    terms = {"old": 4, "new": 1, "amount": "80", "last_day": NEXT_MONDAY, "is_tradable": True, "declared_as": "USD 4"}
    with refused("notice_too_short"):
        office.announce("subscription", WEDNESDAY, **terms)
    action = office.announce("subscription", THURSDAY, **terms)
    office.go(WEDNESDAY)
    coupon, account = f"ACME A CP{action.id}", office.account(office.out)
    assert (office.quote()["last"], office.quote(office.book(coupon))["last"]) == ("96.00", "4.00")
    office.deal(office.out, office.alfa, 400, "4", office.book(coupon))
    with refused("not_open"):
        office.do(actions.subscribe, office.out, action=action, account=account, coupons=4)
    office.go(THURSDAY)
    with refused("coupons_invalid"):
        office.do(actions.subscribe, office.out, action=action, account=account, coupons=399)
    office.do(actions.subscribe, office.out, action=action, account=account, coupons=400)
    assert (office.held(office.out), office.held(market.issuer)) == (
        {"MXN": "400.00", "ACME A": 100},
        {"MXN": "8000.00"},
    )
    office.go(NEXT_MONDAY)
    assert office.quote(office.book(coupon))["phase"] == "delisted" and office.held(office.alfa)[coupon] == 600
    office.go(date(2027, 4, 13))
    assert office.held(office.alfa) == {"ACME A": 1000, "MXN": "1600.00"}
    check_ledger()


def test_5_077_5_081_5_082_announcements_are_checked_and_can_be_withdrawn_until_applied(office, market):
    office.list("RIVAL A")
    for code, kind, day, terms in [
        ("forbidden", "split", THURSDAY, {"old": 1, "new": 2, "by": market.other_issuer}),
        ("ratio_backwards", "split", THURSDAY, {"old": 2, "new": 1}),
        ("not_for_kind", "split", THURSDAY, {"old": 1, "new": 2, "amount": "1"}),
        ("required", "merger", THURSDAY, {"old": 1, "new": 2}),
        ("target_invalid", "distribution", THURSDAY, {"old": 1, "new": 2, "amount": "1", "target": "RIVAL A"}),
        ("adjustment_invalid", "reimbursement", THURSDAY, {"amount": "100"}),
        ("not_a_business_day", "cash_dividend", date(2027, 4, 10), {"amount": "1"}),
        ("notice_too_short", "cash_dividend", TUESDAY, {"amount": "1"}),
        ("ex_date_invalid", "cash_dividend", THURSDAY, {"amount": "1", "ex_date": TUESDAY}),
    ]:
        with refused(code):
            office.announce(kind, day, **terms)
    withdrawn = office.announce("split", WEDNESDAY, old=1, new=10)
    announcements.withdraw_action(by=office.operator, action=withdrawn, reason="Falta el acta")
    late = office.announce("split", THURSDAY, office.operator, old=1, new=2, ex_date=MONDAY)
    office.announce("reimbursement", THURSDAY, office.operator, amount="10", ex_date=MONDAY)
    doomed = office.announce("reimbursement", THURSDAY, amount="60")
    office.work(5)
    assert (
        office.quote()["last"] == "40.00"
        and "Late notice" in market.browser(office.out).get(f"/corporate-actions/{late.id}/").text
    )
    office.go(WEDNESDAY)
    doomed.refresh_from_db()
    assert (doomed.state, office.quote()["last"]) == ("withdrawn", "40.00")
    with refused("not_announced"):
        announcements.withdraw_action(by=market.issuer, action=late, reason="Tarde")


def test_5_014_the_lead_withdraws_a_filing_until_it_is_answered(office, market):
    terms = {"symbol": "OTRA A", "name": "Otra", "kind": "equity", "titles": 10, "price": Decimal(5)}
    terms |= {"method": "offering", "venue": office.venue, "issuer": market.issuer.organisation}
    filed = Placement.objects.get(id=office.do(offerings.file_offering, office.alfa, **terms))
    with refused("forbidden"):
        office.do(offerings.withdraw_filing, office.out, placement=filed, reason="Ajena")
    market.browser(office.alfa).post(f"/placements/{filed.id}/withdraw/", {"key": "k", "reason": "Otro precio"})
    assert "Otro precio" in last_letter(office.operator, "placement_withdrawn")
    with refused("already_answered"):
        office.do(offerings.answer_filing, office.operator, placement=filed, is_accepted=True)
    with refused("already_answered"):
        office.do(offerings.withdraw_filing, office.alfa, placement=place(office), reason="Tarde")
    assert market.notices(office.out).count("listed") == 3 and "DOS, UNO" in last_letter(office.out, "listed")


def place(office, method="offering", **more):
    terms = {"symbol": "nueva a", "name": "Nueva", "kind": "equity", "titles": 1000, "price": Decimal("20.50")} | more
    issuer = office.market.other_issuer.organisation
    filed = office.do(offerings.file_offering, office.alfa, method=method, venue=office.second, issuer=issuer, **terms)
    office.do(offerings.answer_filing, office.operator, placement=Placement.objects.get(id=filed), is_accepted=True)
    return Placement.objects.get(id=filed)


def test_a_declined_placement_lists_nothing_and_its_lead_is_told_why(office, market):
    terms = {"symbol": "NUEVA A", "name": "Nueva", "kind": "equity", "titles": 1000, "price": Decimal("1250.5")}
    issuer = market.other_issuer.organisation
    filed = office.do(
        offerings.file_offering, office.alfa, method="offering", venue=office.second, issuer=issuer, **terms
    )
    placement = Placement.objects.get(id=filed)
    office.do(
        offerings.answer_filing, office.operator, placement=placement, is_accepted=False, reason="Falta el prospecto"
    )
    assert not office.second.listings.filter(symbol="NUEVA A").exists()
    assert "Price: 1,250.50. Reason: Falta el prospecto." in last_letter(office.alfa, "placement_declined")


def test_5_014_to_5_018_an_offering_with_its_over_allotment_and_stabilisation(office, market):
    office.give(office.alfa, M)
    placement = place(office)
    assert [(one.venue.code, office.quote(one)["last"]) for one in placement.security.listings.order_by("id")] == [
        ("DOS", "20.50"),
        ("UNO", "20.50"),
    ]
    with refused("already_answered"):
        office.do(offerings.answer_filing, office.operator, placement=placement, is_accepted=False)
    with refused("forbidden"):
        office.do(offerings.over_allot, office.out, placement=placement, titles=1)
    office.do(offerings.over_allot, office.alfa, placement=placement, titles=150)
    with refused("over_allotment_full"):
        office.do(offerings.over_allot, office.alfa, placement=placement, titles=1)
    office.go(WEDNESDAY)
    assert (office.held(office.alfa), office.held(market.other_issuer)) == (
        {"MXN": "976425.00", "NUEVA A": 1150},
        {"MXN": "23575.00"},
    )
    for day in (MONDAY, TUESDAY):
        office.do(
            offerings.report_stabilisation,
            office.alfa,
            placement=placement,
            day=day,
            side="buy",
            qty=10,
            price=Decimal(20),
        )
    assert [one["is_late"] for one in market.api(office.out).read(f"placements/{placement.id}/")["stabilisations"]] == [
        True,
        False,
    ]


def test_5_014_a_plain_registration_moves_no_cash_and_takes_no_other_issuers_symbol(office, market):
    with refused("already_taken"):
        place(office, symbol="ACME A")
    place(office, "registration")
    assert (office.held(market.other_issuer), open_lines()) == ({"NUEVA A": 1000}, [])


def test_5_085_a_warrant_is_adjusted_exercised_at_the_close_and_expires(office, market):
    office.give(office.alfa, 20_500)
    terms = {
        "kind": "warrant",
        "underlying": office.share,
        "strike": Decimal(90),
        "ratio": Decimal(1),
        "expires_on": FRIDAY,
    }
    place(office, symbol="ACME CALL", **terms)
    office.announce("split", WEDNESDAY, old=1, new=3)
    office.go(TUESDAY)
    warrant, account = Warrant.objects.get(), office.account(office.alfa)
    assert (warrant.strike, warrant.ratio) == (Decimal("29.997"), Decimal("3.00030003"))
    office.do(warrants.exercise, office.alfa, warrant=warrant, account=account, titles=400)
    office.deal(office.alfa, office.alfa, 100, "34")
    office.go(TUESDAY, 16)
    with refused("not_in_session"):
        office.do(warrants.exercise, office.alfa, warrant=warrant, account=account, titles=1)
    # (34 − 29.997) × 3.00030003 = 12.0102 a warrant.
    office.go(WEDNESDAY)
    assert office.held(office.alfa) == {"ACME CALL": 600, "MXN": "4804.08"}
    office.go(FRIDAY)
    office.go(NEXT_MONDAY)
    assert office.held(office.alfa) == {"MXN": "12010.20"} and Security.objects.get(symbol="ACME CALL").ended_on
    check_ledger()
