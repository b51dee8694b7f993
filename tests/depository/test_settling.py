"""What settles outside, from an award to a note's maturity. A coupon of 28 days at 7.20% is $0.56 a title."""

from datetime import date
from decimal import Decimal

from apps.core import clock
from apps.custody.models import Balance, Entry, Loan, Security, Settlement
from apps.custody.queries.power import power
from apps.custody.services import loans, settlement
from apps.depository.services import depositors
from apps.participants.models import CreditUse
from apps.placements.models import Placement
from apps.servicing.models import Arrears, TaxLine
from tests.custody.office import check_ledger, open_lines
from tests.depository.depository import account_of, answer, confirm, listed, place, register, send, sheet_of, upload
from tests.market import THURSDAY, TUESDAY, M, refused
from tests.servicing.notes import JUNE_2, MAY_5, drain, got
from tests.servicing.test_tax import mark, set_rate

SYMBOL = "ACME 00127"


def statuses(market):
    note = Security.objects.get(symbol=SYMBOL)
    return [one["status"] for one in market.api(market.issuer).read(f"notes/{note.id}/payments/")["results"]]


def test_an_auction_runs_to_maturity_with_no_cash_on_the_ledger(office, market):
    issuer, alfa, beta = market.issuer, market.alfa, market.beta
    register(market, issuer, alfa, beta)
    set_rate(market)
    mark(office, alfa, "Fondo")
    place(office, "Fondo")
    assert {line[:2] for line in open_lines()} == {("placement", "pending"), ("assignment", "pending")}
    assert confirm(market, alfa, beta) == [(0, 1, 0), (0, 1, 0)] and office.held(beta) == {}
    assert "confirmation_awaited" in market.notices(issuer)
    assert confirm(market, issuer) == [(2, 0, 0)]
    assert (office.held(alfa, "Fondo"), office.held(beta)) == ({SYMBOL: 600_000}, {SYMBOL: 400_000})
    check_ledger()

    office.go(MAY_5)
    assert listed(market, issuer, "cash", "other_account") == [("336000.00", ""), ("224000.00", "")]
    assert confirm(market, issuer) == [(0, 2, 0)] and statuses(market)[0] == "pending"
    office.go(date(2027, 5, 7))
    assert confirm(market, alfa, beta) == [(1, 0, 0), (1, 0, 0)]
    office.go(JUNE_2)
    assert confirm(market, alfa, beta) == [(2, 0, 0), (2, 0, 0)]
    office.work()

    assert statuses(market) == ["settled"] * 3 and Placement.objects.get().state == "matured"
    assert open_lines() == [] and not Balance.objects.exclude(total=0).exists() and not Arrears.objects.exists()
    assert not Entry.objects.filter(security=None).exists()
    assert not any("settlement_failed" in market.notices(user) for user in market.users.values())
    # 60,000,000 × 0.90% × 28 / 365.
    assert list(TaxLine.objects.values_list("withheld", "is_outside")) == [(41_424_66, True)] * 2
    check_ledger()


def test_a_winners_credit_line_is_freed_by_the_confirmation(office, market):
    register(market, market.issuer, market.alfa, market.beta)
    market.line(market.alfa, 100 * M)
    place(office)
    used = CreditUse.objects.filter(organisation=market.alfa.organisation, amount__gt=0)
    assert used.get().amount == 60 * M
    assert upload(market, market.operator, sheet_of(listed(market, market.alfa))) == (1, 0, 0)
    office.work()
    assert not used.exists()


def test_a_payment_to_mixed_holders_settles_each_part_in_its_own_place(office, market):
    issuer, alfa, beta = market.issuer, market.alfa, market.beta
    register(market, alfa)
    register(market, issuer, is_outside=False)
    office.give(beta, 40 * M)
    place(office)
    assert office.held(beta) == {SYMBOL: 400_000} and confirm(market, alfa, issuer) == [(0, 1, 0), (1, 0, 0)]
    drain(office, issuer)
    office.go(MAY_5)
    assert [line[1] for line in sorted(open_lines())] == ["failed", "pending"] and statuses(market)[0] == "failed"
    note = Security.objects.get(symbol=SYMBOL)
    api = market.api(issuer)
    office.give(issuer, 24_000)
    assert api.send("post", f"notes/{note.id}/part-payments/", {"amount": "24000"}).status_code == 201
    assert listed(market, alfa, "cash") == [("336000.00",)]
    office.go(date(2027, 5, 6))
    office.give(issuer, M)
    office.work()
    # A day on 200,000 at 9.20%, for BETA alone.
    assert got(office, beta, "interest", "arrears") == ["24000.00", "200000.00", "51.11"]
    assert confirm(market, alfa) == [(1, 0, 0)] and open_lines() == [] and "MXN" not in office.held(alfa)
    check_ledger()


def test_a_trade_needs_no_cash_and_counts_only_its_titles_as_due(office, market):
    alfa, out = office.alfa, office.out
    register(market, alfa)
    office.give(alfa, 100, "ACME A")
    office.deal(out, alfa, 100, "100")
    office.go(TUESDAY)
    assert open_lines() == [("trade", "pending", 100, "10000.00", "", "")]
    seller, buyer = office.account(alfa).id, office.account(out).id
    assert [power(one, None, day).free for one in (seller, buyer) for day in (TUESDAY, date(2027, 4, 1))] == [0] * 4
    assert power(buyer, office.share.id, TUESDAY).free == 100
    assert listed(market, alfa, "state") + listed(market, out, "state") == [("no_other_account",), ("no_account",)]
    assert market.api(alfa).send("post", "depository/files/").status_code == 409
    register(market, out, is_outside=False)
    assert listed(market, out, "traded_on", "other_account") == [("2027-04-05", account_of(alfa))]
    assert confirm(market, out, alfa) == [(0, 1, 0), (1, 0, 0)] and office.held(out) == {"ACME A": 100}
    check_ledger()


def test_open_lines_stay_where_they_were_instructed_when_a_firm_changes(office, market):
    alfa, out = office.alfa, office.out
    office.give(alfa, 300, "ACME A")
    office.give(out, 10_000)
    for is_outside in (False, True):
        register(market, alfa, is_outside=is_outside)
        office.deal(out, alfa, 100, "100")
        office.work()
    register(market, alfa, is_outside=False)
    office.go(TUESDAY)
    assert list(Settlement.objects.order_by("id").values_list("status", "is_outside")) == [
        ("settled", False),
        ("pending", True),
    ]
    with refused("forbidden"):
        depositors.set_depositor(by=alfa, organisation=alfa.organisation, is_outside=True, account="1")
    for code, terms in (
        ("account_taken", {"account": account_of(alfa)}),
        ("account_invalid", {"account": "12\r\n:23G:"}),
        ("bic_invalid", {"account": "12", "bic": "ÑANDMXMM"}),
    ):
        with refused(code):
            depositors.set_depositor(by=market.operator, organisation=out.organisation, is_outside=True, **terms)


def test_a_new_account_cancels_and_replaces_what_was_sent_with_the_old(office, market):
    register(market, market.issuer, market.alfa, market.beta)
    place(office)
    first = send(market, market.alfa)
    path = f"depository/accounts/{market.issuer.organisation_id}/"
    assert market.api(market.operator).send("put", path, {"is_outside": True, "account": "NUEVA-1"}).status_code == 200
    cancellation, new = send(market, market.alfa).split("$")
    assert ":23G:CANC" in cancellation and account_of(market.issuer) in cancellation and "INDE/NUEVA-1" in new
    assert f"PREV//{first.split('SEME//')[1][:13]}" in cancellation
    assert Settlement.objects.filter(status="replaced").count() == 1


def test_an_award_that_is_confirmed_after_the_coupon_keeps_its_cash_and_claims_the_coupon(office, market):
    issuer, alfa, beta = market.issuer, market.alfa, market.beta
    register(market, issuer, alfa, beta)
    place(office, "Fondo")
    of_alfa, of_issuer = answer(send(market, alfa)), answer(send(market, issuer))
    send(market, beta)
    assert upload(market, alfa, of_alfa) == (0, 1, 0)
    office.go(MAY_5)
    assert listed(market, beta, "cash", "state") == [("40000000.00", "to_cancel"), ("39776000.00", "to_send")]
    # What ALFA has confirmed must not go to the depository again.
    assert listed(market, alfa, "state") == [("waiting",)] and "instruction_withdrawn" in market.notices(beta)

    assert upload(market, issuer, of_issuer) == (1, 1, 0) and office.held(alfa, "Fondo") == {SYMBOL: 600_000}
    assert listed(market, alfa, "kind", "side", "cash") == [("claim", "D", "336000.00")]
    assert upload(market, issuer, of_issuer) == (0, 0, 2) and upload(market, alfa, of_alfa) == (0, 0, 1)
    check_ledger()


def test_the_operator_gives_up_what_was_not_confirmed_on_its_day_and_the_depository_is_told(office, market):
    register(market, market.issuer, market.alfa, market.beta)
    place(office, "Fondo")
    confirmation = answer(send(market, market.alfa))
    row = Settlement.objects.get(kind="placement", titles=600_000)
    with refused("not_failed"):
        office.do(settlement.drop, market.operator, settlement=row, reason="No pagó")
    office.go(THURSDAY)
    assert f"/settlements/{row.id}/give-up/" in market.browser(market.operator).get("/settlements/").text
    office.do(settlement.drop, market.operator, settlement=row, reason="No pagó")
    assert [line[0] for line in open_lines()] == ["placement"]
    assert "cancelled or replaced here" in upload(market, market.alfa, confirmation)
    assert ":23G:CANC" in send(market, market.alfa) and listed(market, market.alfa) == []
    assert ":23G:CANC" not in send(market, market.issuer)


def test_a_loan_is_delivered_free_and_comes_back_with_its_premium(office, market):
    alfa, out = office.alfa, office.out
    register(market, alfa, out)
    office.give(alfa, 100, "ACME A")
    terms = {"security": office.share, "titles": 100, "premium": Decimal("35.50"), "due_on": THURSDAY}
    office.do(loans.offer, alfa, lender=office.account(alfa), borrower=office.account(out), **terms)
    office.do(loans.answer, out, loan=Loan.objects.get(), is_accepted=True)
    assert office.held(out) == {} and office.account(alfa).balances.get(security=office.share).available == 0
    sent = {user: send(market, user).split("\r\n$\r\n") for user in (alfa, out)}
    assert "{2:I542" in sent[alfa][0] and "SETR//SECL" in sent[alfa][1] and "SETT//NMXN35,50" in sent[out][1]
    assert "not due until 08/04/2027" in upload(market, out, answer(sent[out][1]))
    assert [upload(market, user, answer(sent[user][0])) for user in sent] == [(0, 1, 0), (1, 0, 0)]
    office.go(date(2027, 4, 9))
    assert market.api(alfa).read("loans/")["results"][0]["state"] == "overdue"
    assert [upload(market, user, answer(sent[user][1])) for user in sent] == [(0, 1, 0), (1, 0, 0)]
    assert office.held(alfa) == {"ACME A": 100} and open_lines() == [] and clock.today() > THURSDAY
    check_ledger()


def test_a_chain_settles_together_and_a_seller_without_the_titles_is_refused(office, market):
    alfa, out = office.alfa, office.out
    register(market, alfa, out)
    office.deal(out, alfa, 100, "100")
    office.deal(alfa, out, 100, "100")
    office.go(TUESDAY)
    rows = listed(market, alfa)
    assert "Row 2: The delivering side does not have" in upload(market, market.operator, sheet_of(rows[:1]))
    assert upload(market, market.operator, sheet_of(rows)) == (2, 0, 0) and open_lines() == []
    check_ledger()
