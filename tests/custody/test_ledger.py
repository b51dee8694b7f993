import io
from datetime import date
from decimal import Decimal

import pytest
from django.db import DatabaseError, connection, transaction
from openpyxl import load_workbook

from apps.clearing.services import trades
from apps.core import clock
from apps.custody.models import Balance, Entry, Loan, Reservation, Settlement, Transfer
from apps.custody.services import accounts, ledger, loans, settlement
from tests.custody.office import check_ledger, open_lines
from tests.market import THURSDAY, TUESDAY, WEDNESDAY, pdf_text, refused

CASH = {"security": None, "memo": ""}


def test_the_database_itself_keeps_the_ledger_balanced_covered_and_unchanged(office):
    office.give(office.alfa, 100)
    office.deal(office.alfa, office.out, 1, "100")
    trades.sweep()
    alfa, out, now = office.account(office.alfa).id, office.account(office.out).id, clock.now()
    for attempt, message in [
        (lambda: ledger.post([ledger.Posting("a", "deposit", "", {(alfa, None): 5})], now), "does not balance"),
        (lambda: ledger.move("b", "transfer", "", (alfa, out, None, 10_001)), "overdrawn"),
        (lambda: ledger.move(Transfer.objects.get().key, "transfer", "", (alfa, out, None, 1)), "duplicate key"),
        (lambda: Balance.objects.update(total=7), "only through the ledger"),
        (lambda: Entry.objects.update(amount=7), "Cannot update"),
        (lambda: Entry.objects.all().delete(), "Cannot update or delete"),
        (lambda: Settlement.objects.update(cash=1), "Cannot update"),
    ]:
        with pytest.raises((DatabaseError, connection.Database.Error), match=message), transaction.atomic():
            attempt()
    check_ledger()


def test_a_trade_settles_on_the_next_business_day_rounded_once(office):
    penny = office.list("PENNY A", static_pct=None, dynamic_pct=None)
    office.give(office.alfa, 1000)
    office.give(office.out, 10, "PENNY A")
    office.go(date(2027, 4, 9))
    office.deal(office.alfa, office.out, 5, "0.125", penny)
    office.go(date(2027, 4, 10))
    assert open_lines() == [("trade", "pending", 5, "0.63", "", "")]
    office.go(date(2027, 4, 12), 0, 1)
    assert (office.held(office.alfa), office.held(office.out)) == (
        {"MXN": "999.37", "PENNY A": 5},
        {"MXN": "0.63", "PENNY A": 5},
    )
    assert open_lines() == []


def test_a_short_party_fails_the_whole_settlement_visibly_until_it_is_covered(office, market):
    office.give(office.alfa, "9999.99")
    office.give(office.out, 99, "ACME A")
    office.deal(office.alfa, office.out, 100, "100")
    office.go(TUESDAY)
    assert open_lines() == [("trade", "failed", 100, "10000.00", "titles", "cash")]
    office.give(office.out, 1, "ACME A")
    office.go(WEDNESDAY)
    assert open_lines() == [("trade", "failed", 100, "10000.00", "", "cash")]
    assert (office.held(office.alfa), office.held(office.out)) == ({"MXN": "9999.99"}, {"ACME A": 100})
    assert [market.notices(user).count("settlement_failed") for user in (office.alfa, office.out, market.operator)] == [
        1
    ] * 3

    [seen] = market.api(office.out).read("settlements/?status=failed")["results"]
    assert seen["buyer"] == {"account": None, "name": "Counterparty", "lacks": "cash"}
    sheet = market.browser(office.out).get("/settlements/instructions.csv").text
    assert "10000.00" in sheet and "ALFA" not in sheet
    assert "ALFA" in market.browser(market.operator).get("/settlements/instructions.csv?due_on=2027-04-06").text

    office.give(office.alfa, "0.01")
    office.work(1)
    assert (office.held(office.alfa), office.held(office.out)) == ({"ACME A": 100}, {"MXN": "10000.00"})
    check_ledger()


def test_a_round_trip_settles_with_no_titles_and_only_the_difference_in_cash(office):
    office.give(office.alfa, 100)
    office.deal(office.alfa, office.out, 100, "101")
    office.deal(office.out, office.alfa, 100, "100")
    office.go(TUESDAY)
    assert (office.held(office.alfa), office.held(office.out), open_lines()) == ({}, {"MXN": "100.00"}, [])


def test_what_is_reserved_or_owed_cannot_leave_and_a_reservation_holds_a_settlement_up(office):
    account = office.account(office.alfa)
    office.give(office.alfa, 1000)
    office.give(office.out, 10, "ACME A")
    held = office.do(accounts.reserve, office.operator, account=account, amount=Decimal(300), **CASH)
    office.deal(office.alfa, office.out, 5, "100")
    office.work()
    with refused("not_available") as caught:
        office.do(accounts.withdraw, office.operator, account=account, amount=Decimal("200.01"), **CASH)
    assert "$200.00" in str(caught.value)
    office.deal(office.alfa, office.out, 5, "100")
    office.go(TUESDAY)
    assert open_lines() == [("trade", "failed", 5, "500.00", "", "cash")]
    with refused("forbidden"):
        accounts.release(by=office.alfa, reservation=Reservation.objects.get(id=held))
    accounts.release(by=office.operator, reservation=Reservation.objects.get(id=held))
    office.work(1)
    assert office.held(office.alfa) == {"ACME A": 10}
    check_ledger()


def test_only_the_operator_brings_money_in_and_a_retry_brings_it_once(office, market):
    path, body = f"accounts/{office.account(office.alfa).id}/deposits/", {"amount": "10.50"}
    assert market.api(office.alfa).send("post", path, body).status_code == 404
    api = market.api(market.operator)
    assert [api.send("post", path, body, "one").json()[0]["total"] for _try in range(2)] == ["10.50"] * 2
    assert api.send("post", path, {"amount": "11"}, "one").status_code == 409
    for bad in (
        {"amount": "0"},
        {"amount": "1.005"},
        {"amount": "1.5", "security": "ACME A"},
        {"amount": "1", "security": "X"},
    ):
        assert api.send("post", path, bad).status_code == 400
    with refused("other_organisation"):
        terms = {"account": office.account(office.alfa), "to": office.account(office.out), "amount": Decimal(1)}
        office.do(accounts.transfer, office.operator, **terms, **CASH)


def lend(office, titles=100, due_on=THURSDAY):
    terms = {"lender": office.account(office.alfa), "borrower": office.account(office.out), "security": office.share}
    return Loan.objects.get(
        id=office.do(loans.offer, office.alfa, titles=titles, premium=Decimal("7.50"), due_on=due_on, **terms)
    )


def test_a_loan_moves_on_acceptance_and_comes_back_with_its_premium(office, market):
    office.give(office.alfa, 100, "ACME A")
    loan, stale = lend(office), lend(office)
    with refused("forbidden"):
        office.do(loans.answer, office.alfa, loan=loan, is_accepted=True)
    office.do(loans.answer, office.out, loan=loan, is_accepted=True)
    with refused("not_available"):
        office.do(loans.answer, office.out, loan=stale, is_accepted=True)
    office.go(TUESDAY)
    assert office.held(office.out) == {"ACME A": 100}
    office.do(loans.return_early, office.out, loan=loan)
    office.work()
    assert [one["state"] for one in market.api(office.alfa).read("loans/")["results"]] == ["overdue", "lapsed"]
    office.give(office.out, 10)
    office.work()
    assert (office.held(office.alfa), office.held(office.out)) == ({"ACME A": 100, "MXN": "7.50"}, {"MXN": "2.50"})
    check_ledger()


def test_the_operator_gives_up_only_on_a_failed_settlement(office):
    office.deal(office.alfa, office.out, 5, "100")
    office.work()
    with refused("not_failed"):
        office.do(settlement.drop, office.operator, settlement=Settlement.objects.get(), reason="Fuera")
    office.go(TUESDAY)
    office.do(settlement.drop, office.operator, settlement=Settlement.objects.get(), reason="Fuera")
    assert open_lines() == [] and "settlement_dropped" in office.market.notices(office.out)
    check_ledger()


def test_a_statement_adds_up_and_keeps_text_as_text(office, market):
    account = office.account(office.alfa, "=Fondo <b>")
    office.give(office.alfa, 1000, client=account.client)
    office.go(TUESDAY)
    office.do(accounts.withdraw, office.operator, account=account, security=None, amount=Decimal("250.25"), memo="=1+1")
    url = f"/accounts/{account.id}/statement.%s?first={TUESDAY}"
    text = pdf_text(market.browser(office.alfa).get(url % "pdf").content)
    assert "=Fondo <b>" in text and "1,000.00 0.00 250.25 749.75" in text
    [_header, row] = load_workbook(io.BytesIO(market.browser(office.alfa).get(url % "xlsx").content)).active.rows
    assert [(cell.value, cell.data_type) for cell in row[3:]] == [("=1+1", "s"), ("MXN", "s"), (-250.25, "n")]
    assert market.browser(office.out).get(url % "pdf").status_code == 404
