"""From the close to the award and its record."""

import copy
import csv
import json
from datetime import timedelta
from decimal import Decimal

import pytest
from django.urls import reverse

from apps.awards.commands import verify as command
from apps.awards.models import Result
from apps.awards.rules import book_checks, verification
from apps.books.services import window
from apps.convocatorias.models import Auction
from apps.convocatorias.queries import programmes
from apps.core import keys, sandbox
from apps.core.calendar import at, end_of
from apps.custody.models import Cebur, Settlement
from apps.notifications.letters import letter_of
from apps.notifications.models import Notice
from apps.operations.integrity import auctions as integrity
from apps.participants.models import CreditUse, Organisation
from apps.placements.services import awards as placing
from apps.rates.services import values
from tests.auction.test_papers import set_costs
from tests.books.deal import CLOSES_AT, Deal, code_of, ok
from tests.market import MONDAY, TUESDAY, WEDNESDAY, M, be_up, hire


@pytest.fixture
def full(market, deal):
    """At 9.50 it has 200 million of demand."""
    deal.receipt = ok(deal.order(market.alfa, (60, "9.40"), (20, "9.50"), (50, "9.60")))["receipt"]
    ok(deal.order(market.beta, (20, None)))
    ok(deal.key_in(market.coordinator, "Afore Uno", "UNO010101AA1", (60, "9.45")))
    ok(deal.key_in(market.other_coordinator, "Afore Dos", "DOS010101AA1", (40, "9.50")))
    return deal


def millions(answer):
    return {row["name"].removesuffix(" Ficticia"): Decimal(row["amount"]) / M for row in ok(answer)["allotments"]}


def test_the_issuer_prices_only_a_closed_book_and_within_its_demand(market, full):
    assert code_of(full.price()) == "book_still_open"
    full.close()
    assert code_of(full.allot()) == code_of(full.approve()) == "not_priced"
    assert code_of(full.price(150, "9.45")) == "above_demand"
    assert code_of(full.price(250, "9.60")) == "above_maximum"
    assert code_of(full.price(0)) == "nothing_issued"
    ok(full.price())
    assert code_of(full.approve()) == "not_allotted"
    assert [one["rate"] for one in full.read(market.alfa)["tranches"]] == [None, None]


def test_the_leads_start_from_pro_rata_and_give_a_reason_to_go_above_it(full):
    full.close()
    ok(full.price())
    assert millions(full.allot()) == {"Alfa": 40, "Beta": 10, "Afore Uno": 30, "Afore Dos": 20}
    pension = {"kind": "pension", "amount": str(75 * M)}
    assert code_of(full.allot(classes=[pension])) == "reason_required"
    pension["reason"] = "Tenedores de largo plazo"
    assert millions(full.allot(classes=[pension])) == {"Alfa": 20, "Beta": 5, "Afore Uno": 45, "Afore Dos": 30}
    uno = {"investor": full.investor("Afore Uno"), "amount": str(60 * M)}
    assert millions(full.allot(classes=[pension], investors=[uno]))["Afore Dos"] == 15
    assert code_of(full.allot(investors=[uno | {"amount": str(61 * M)}], reason="Ancla")) == "above_demand"
    assert code_of(full.allot(classes=[pension | {"amount": str(101 * M)}])) == "class_out_of_reach"
    nothing = [{"investor": full.investor(name), "amount": "0"} for name in ("Alfa", "Afore Uno")]
    assert code_of(full.allot(investors=nothing, reason="Ancla")) == "allotted_too_little"
    # Cutting one lifts the others above their share.
    assert code_of(full.allot(investors=nothing[:1], reason=" . ")) == "reason_required"
    assert code_of(full.allot(version="stale")) == "allotments_changed"


def test_an_approval_covers_only_the_allotments_that_were_shown(full):
    full.close()
    ok(full.price())
    ok(full.allot())
    shown = full.version()
    ok(full.allot(investors=[{"investor": full.investor("Beta"), "amount": "0"}], reason="Orden tardía"))
    assert code_of(full.approve(version=shown)) == "allotments_changed"
    ok(full.price(90))
    assert code_of(full.approve()) == "not_allotted"


def test_an_issuer_that_needs_two_approvers_needs_them_for_a_book(market, full):
    Organisation.objects.filter(id=market.issuer.organisation_id).update(needs_second_approver=True)
    second = hire(market.issuer, "second")
    full.close()
    ok(full.price())
    ok(full.allot())
    assert [full.approve().status_code for _twice in range(2)] == [202, 202]
    assert market.notices(second).count("book_proposed") == 1
    ok(full.allot(reason="Otra"))
    assert [full.approve(user).status_code for user in (second, market.issuer)] == [202, 200]


def test_a_repeated_rfc_is_flagged_until_a_lead_marks_the_one_that_counts(market, full):
    again = ok(full.key_in(market.other_coordinator, "AFORE UNO SA", "uno-010101-aa1", (50, "9.45")))
    for name in ("Extranjero A", "Extranjero B"):
        ok(full.key_in(market.coordinator, name, "XEXX010101000", (1, "9.90")))
    [twins] = full.demand()["duplicates"]
    assert (twins["rfc"], twins["is_settled"], full.demand()["demand"]) == ("UNO010101AA1", False, "300000000.00")
    ok(full.post(market.coordinator, "duplicates/", {"tranche": full.first, "investor": twins["investors"][1]}))
    assert full.demand()["demand"] == "240000000.00"
    ok(full.withdraw(market.other_coordinator, again))
    assert (full.demand()["duplicates"], full.demand()["demand"]) == ([], "250000000.00")

    beta = full.investor("Beta")
    change = {"kind": "pension", "rfc": "DOS010101AA1"}
    ok(full.api(market.coordinator).send("put", f"books/{full.id}/investors/{beta}/", change))
    full.close()
    assert code_of(full.price()) == "duplicates"
    ok(full.post(market.coordinator, "duplicates/", {"tranche": full.first, "investor": full.investor("Afore Dos")}))
    assert letter_of(market.beta.notices.get(kind="book_set_aside")).paragraphs
    full.finish()
    record = full.read(market.issuer, "record/")
    assert record["set_aside"] == [{"tranche": full.first, "investor": beta}]
    assert verification.holds(verification.verify(record))


def test_an_approved_book_is_an_award_like_any_other(market, full):
    full.finish()
    tranches = full.read(market.alfa)["tranches"]
    assert [(one["rate"], one["award"]) for one in tranches] == [("9.50", "40000000.00"), (None, None)]
    [award] = full.api(market.alfa).read(f"awards/?day={MONDAY}")["results"]
    assert award["cash"] == "40000000.00"
    held = dict(CreditUse.objects.values_list("organisation__code", "amount"))
    assert held == {"ALFA": 40 * M, "BETA": 10 * M, "LEAD": 30 * M, "LEAD2": 20 * M}
    assert programmes.room(market.programme, on=WEDNESDAY).left == 900 * M
    assert code_of(full.approve()) == code_of(full.allot()) == code_of(full.price()) == "book_over"
    assert all(letter_of(notice).paragraphs for notice in Notice.objects.all())

    assert f'href="/books/{full.id}/"' in market.browser(market.alfa).get(f"/auctions/{full.first}/result/").text
    split = {"lines": [{"client": "Cliente Uno", "amount": str(40 * M)}]}
    ok(full.api(market.alfa).send("post", f"auctions/{full.first}/clients/", split))
    ok(full.api(market.issuer).send("post", f"auctions/{full.first}/checklist/result_notice/"))
    for user in (market.alfa, market.issuer, market.coordinator):
        for page in ("/", "/history/", "/history/export.csv", "/public/", f"/public/{full.first}/"):
            assert market.browser(user).get(page).status_code == 200

    sandbox.travel_to(at(WEDNESDAY, 10))
    placing.sweep()
    delivered = Settlement.objects.exclude(buyer__client="").values_list("buyer__client", "buyer__organisation__code")
    assert set(delivered) == {("Afore Uno", "LEAD"), ("Afore Dos", "LEAD2"), ("Cliente Uno", "ALFA")}
    assert integrity.check()[1] == []
    full.book.orders.update(steps=[])
    assert "latest version" in integrity.check()[1][0]


@pytest.mark.parametrize("lapses", [True, False])
def test_a_deal_that_is_cancelled_or_never_approved_frees_its_room_and_credit(market, full, lapses):
    if lapses:
        full.close()
        ok(full.price())
        ok(full.allot())
        be_up(at(WEDNESDAY, 23), end_of(WEDNESDAY))
        assert code_of(full.approve()) == "book_over"
        window.sweep()
    else:
        ok(full.post(market.issuer, "cancel/", {"reason": "Volatilidad"}))
    assert code_of(full.order(market.alfa, (1, None))) == "book_cancelled"
    assert (programmes.room(market.programme, on=MONDAY).left, CreditUse.objects.count()) == (1000 * M, 0)
    assert letter_of(market.alfa.notices.get(kind="book_cancelled")).facts


def test_the_command_verifies_each_copy_offline(market, full, tmp_path, capsys):
    full.finish()
    (receipt := tmp_path / "receipt.json").write_text(json.dumps(full.receipt))
    for user, allotments in ((market.other_coordinator, "passed"), (market.alfa, "skipped")):
        (record := tmp_path / "record.json").write_text(json.dumps(full.read(user, "record/")))
        assert command.main([str(record), "--receipt", str(receipt), "--json"]) == 0
        statuses = {one["name"]: one["status"] for one in json.loads(capsys.readouterr().out)["checks"]}
        assert (statuses["allocation"], statuses["receipt"]) == (allotments, "passed")
    assert "Afore" not in record.read_text()
    record.write_text(record.read_text().replace('"9.50"', '"9.55"'))
    assert command.main([str(record), "--receipt", str(receipt)]) == 1


def _move(record, first, second):
    record["allotments"][0]["amount"], record["allotments"][1]["amount"] = str(first * M), str(second * M)


FORGERIES = {
    "more than its demand": lambda record: _move(record, 25, 25),
    "with no reason": lambda record: _move(record, 45, 5),
    "do not add up": lambda record: record["allotments"].pop(),
    "not the order that was sealed": lambda record: record["orders"][0]["steps"][0].update(rate="9.00"),
    "missing or out of place": lambda record: (record["chain"].pop(1), record["orders"].pop(1)),
    "outside the window": lambda record: record["guidance"][0].update(closes_at=record["chain"][2]["received_at"]),
    "no other has its RFC": lambda record: record["set_aside"].append(record["allotments"][1]),
    "counts more than once": lambda record: record["investors"][2].update(rfc="DOS010101AA1"),
    "above the maximum": lambda record: record["results"][1].update(amount=str(81 * M), rate="8.00"),
    "before its close": lambda record: record["decision"].update(at=record["terms"]["opens_at"]),
    "of the guidance": lambda record: record["guidance"][0].update(closes_at=record["decision"]["at"]),
    "after its first issue date": lambda record: record["decision"].update(at=end_of(WEDNESDAY).isoformat()),
    "nothing checks": lambda record: (_move(record, 90, 90), record.update(scope="chain")),
    "another's ticker": lambda record: record["results"][0].update(ticker="OTRA 27"),
    "price is": lambda record: record["results"][0].update(price="99.9999"),
    "was postponed before": lambda record: record["results"][0].update(
        suspensions=[record["terms"]["tranches"][0] | {"at": record["decision"]["at"]}]
    ),
    "only one of a rate": lambda record: record["results"][1].update(rate="8.00"),
    "to another investor": lambda record: record["investors"][0].update(name="Otra Ficticia"),
    "under which the receipt": lambda record: record["guidance"][0]["tranches"][0].update(high="9.99"),
}


def test_a_record_that_the_platform_itself_forged_does_not_verify(market, full):
    full.finish()
    honest = full.read(market.issuer, "record/")
    for expected, forge in FORGERIES.items():
        record = copy.deepcopy(honest)
        forge(record)
        del record["signature"]
        record["book_digest"] = book_checks.digest_book(record)
        checks = verification.verify(keys.sign(record), receipt=full.receipt)
        assert any(expected in fault.detail() for check in checks for fault in check.faults), expected
    for name in honest:
        broken = verification.verify({**honest, name: None}, receipt=full.receipt)
        assert not verification.holds(broken), name


def test_a_clock_that_steps_back_after_the_close_leaves_a_record_that_verifies(market, full):
    full.close()
    sandbox.travel_to(CLOSES_AT - timedelta(seconds=30))
    for step in (full.price, full.allot, full.approve):
        ok(step())
    assert verification.holds(verification.verify(full.read(market.issuer, "record/")))


@pytest.fixture
def on_a_spread(market):
    """Its first tranche is sold at a discount, so the reference sets the price. The last one is nearly too old."""
    values.publish_values(by=market.desk, reference="tiie_28", values={MONDAY - timedelta(days=7): Decimal(7)})
    deal = Deal(market, closes_at=at(TUESDAY, 13).isoformat())
    deal.first = market.draft(days=28, reference="tiie_28", basis="discount").id
    deal.request["tranches"][0] = {"tranche": deal.first, "low": "0.20"}
    deal.launch()
    ok(deal.order(market.alfa, (100, None)))
    deal.close()
    first = {"tranche": deal.first, "amount": str(100 * M), "rate": "0.20", "reference_rate": "7.5"}
    ok(deal.post(market.issuer, "price/", {"tranches": [first, {"tranche": deal.second, "amount": "0"}]}))
    ok(deal.allot())
    return deal


def test_an_approval_covers_only_the_price_that_was_shown(market, on_a_spread):
    shown = on_a_spread.version()
    values.publish_values(by=market.desk, reference="tiie_28", values={TUESDAY: Decimal(8)})
    assert code_of(on_a_spread.approve(version=shown)) == "allotments_changed"
    page = market.browser(market.issuer).get(reverse("deal-approval", args=[on_a_spread.id])).text
    ok(on_a_spread.approve())
    result = on_a_spread.api(market.issuer).read(f"auctions/{on_a_spread.first}/result/")
    assert Decimal(result["reference_rate"]) == 8
    assert "8.0000%" in page and result["price"] in page


@pytest.mark.parametrize("is_next_day", [False, True])
def test_a_reference_that_the_issuer_entered_serves_only_that_day(on_a_spread, is_next_day):
    if is_next_day:
        sandbox.travel_to(at(WEDNESDAY, 9))
        assert code_of(on_a_spread.approve()) == "reference_too_old"
    else:
        ok(on_a_spread.approve())
        assert Result.objects.values_list("reference_rate", "reference_day").get() == (Decimal("7.5"), TUESDAY)


def test_a_lead_who_saves_the_grid_after_the_approval_is_told_so(market, full):
    full.finish()
    path = reverse("deal-allotments", args=[full.id, full.first])
    page = market.browser(market.coordinator).post(path, {"key": "k", "version": "shown", "reason": "Tarde"})
    assert "This deal is over" in page.text


def test_time_in_which_the_platform_was_down_does_not_count_against_the_issuer(market, full):
    thursday = WEDNESDAY + timedelta(days=1)
    full.close()
    ok(full.price(second={"amount": "0"}))
    ok(full.allot())
    seen = full.version()
    be_up(at(WEDNESDAY, 9), at(WEDNESDAY, 15))
    sandbox.travel_to(at(thursday, 8))
    for _twice in range(2):
        window.sweep()
    assert {one["issue_date"] for one in full.read(market.alfa)["tranches"]} == {str(thursday)}
    assert letter_of(market.alfa.notices.get(kind="book_postponed")).facts
    assert code_of(full.approve(version=seen)) == "allotments_changed"
    ok(full.approve())
    checks = verification.verify(full.read(market.issuer, "record/"), receipt=full.receipt)
    assert {check.status for check in checks} == {"passed"}
    placing.sweep()
    note = Cebur.objects.get()
    assert (note.issue_date, note.maturity_date) == (thursday, WEDNESDAY + timedelta(days=1092))
    assert integrity.check()[1] == []


def test_a_deal_whose_note_would_have_no_term_left_is_cancelled_after_an_outage(market, full):
    sandbox.travel_to(at(WEDNESDAY + timedelta(days=364), 8))
    window.sweep()
    assert full.book.state == "cancelled"
    assert set(Auction.objects.values_list("issue_date", flat=True)) == {WEDNESDAY}


def test_a_firm_is_told_each_time_that_its_order_stops_or_starts_to_count(market, full):
    twin = ok(full.key_in(market.coordinator, "Beta SA", "BET010101AA1", (5, None)))
    beta, keyed = full.investor("Beta Fic"), full.investor("Beta SA")
    change = {"kind": "brokerage", "rfc": "BET010101AA1"}
    ok(full.api(market.coordinator).send("put", f"books/{full.id}/investors/{beta}/", change))
    for investor in (keyed, beta, keyed):
        ok(full.post(market.coordinator, "duplicates/", {"tranche": full.first, "investor": investor}))
    ok(full.withdraw(market.coordinator, twin))
    told = market.beta.notices.order_by("id").exclude(kind="book_launched")
    assert [notice.kind for notice in told] == ["book_set_aside", "book_counts_again"] * 2
    assert all(letter_of(notice).paragraphs for notice in told)


def test_the_issuer_sees_the_all_in_cost_before_it_sets_the_rate_and_no_other_lead_does(market, full):
    set_costs(market, Auction.objects.get(id=full.first))
    full.close()
    typed = {f"tranches.{full.first}.rate": "9.50", f"tranches.{full.first}.amount": "100,000,000"}
    typed |= {f"tranches.{full.second}.amount": "0", "step": "review", "key": "k"}
    review = market.browser(market.issuer).post(f"/books/{full.id}/price/", typed).text
    cost = ok(full.price())["tranches"][0]["cost"]
    # 0.25% a year for 1,092 days and 10,000, both with IVA, and 0.035%.
    assert cost["net_proceeds"] == "99073733.34"
    assert "$99,073,733.34" in review and f"{cost['all_in']}%" in review
    assert full.read(market.other_coordinator, "demand/")["tranches"][0]["cost"] is None
    ok(full.allot())
    ok(full.approve())
    assert full.api(market.issuer).read(f"auctions/{full.first}/costs/")["all_in"] == cost["all_in"]


def test_the_leads_export_every_step_and_allotments_that_add_up(market, full):
    full.finish()
    sheet = market.browser(market.other_coordinator).get(f"/books/{full.id}/book.csv").content.decode("utf-8-sig")
    rows = list(csv.DictReader(sheet.splitlines()))
    assert [row["Least rate (%)"] for row in rows] == ["9.40", "9.50", "9.60", "", "9.45", "9.50"]
    assert sum(Decimal(row["Allocated"] or 0) for row in rows) == 100 * M
    assert market.browser(market.alfa).get(f"/books/{full.id}/book.csv").status_code == 404


def test_a_postponed_tranche_in_udis_meets_the_maximum_and_is_priced_at_its_new_udi(market):
    thursday = WEDNESDAY + timedelta(days=1)
    udis = {MONDAY: Decimal(8), WEDNESDAY: Decimal(8), thursday: Decimal("8.001")}
    values.publish_values(by=market.desk, reference="udi", values=udis)
    deal = Deal(market)
    in_udis = {"currency": "UDI", "amount_unit": "UDI", "target": Decimal(10 * M), "maximum": Decimal(25 * M)}
    deal.first = deal.request["tranches"][0]["tranche"] = market.draft(days=1092, coupon_days=182, **in_udis).id
    ok(deal.launch().order(market.alfa, (25, None)))
    deal.close()
    ok(deal.price(25))
    ok(deal.allot())
    sandbox.travel_to(at(thursday, 8))
    window.sweep()
    assert code_of(deal.approve()) == "above_shared_maximum"
    for step in (lambda: deal.price(20), deal.allot, deal.approve):
        ok(step())
    assert Result.objects.get().proceeds == Decimal("160020000.00")
    assert {check.status for check in verification.verify(deal.read(market.issuer, "record/"))} == {"passed"}
