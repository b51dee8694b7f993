"""Launching a book, its guidance, and its orders."""

from datetime import timedelta
from decimal import Decimal

import pytest
from django.db import DatabaseError, transaction

from apps.awards.rules import verification
from apps.bids.models import FirmLimits
from apps.books.models import Book, OrderVersion
from apps.books.rules import steps as rules
from apps.books.services import window
from apps.convocatorias.models import Auction
from apps.convocatorias.queries import programmes
from apps.core import sandbox
from apps.core.calendar import at, end_of
from apps.notifications.letters import letter_of, subject_of
from apps.participants.models import CreditLine, CreditUse
from apps.rates.services import values
from tests.books.deal import CLOSES_AT, Deal, code_of, ok, steps
from tests.market import MONDAY, TUESDAY, WEDNESDAY, M, draft, hire, pdf_text, refused


def held_by(user):
    return sum(CreditUse.objects.filter(organisation=user.organisation).values_list("amount", flat=True))


def test_tranches_hold_one_maximum_of_the_programme_and_are_no_auctions(market, deal):
    assert programmes.room(market.programme, on=MONDAY).left == 800 * M
    book = deal.read(market.alfa)
    assert (book["state"], len(book["leads"])) == ("open", 2)
    assert [(one["low"], one["high"]) for one in book["tranches"]] == [("9.30", "9.60"), ("8.00", "8.00")]
    assert deal.api(market.alfa).read("auctions/")["results"] == deal.api(market.alfa).read("board/")["results"] == []
    for user in (market.alfa, market.issuer, market.other_coordinator):
        assert f'href="/books/{deal.id}/"' in market.browser(user).get("/").text
    letter = letter_of(market.investor.notices.get(kind="book_launched"))
    assert "Book-building" in pdf_text(letter.attachments[0]().content)


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"maximum": str(2000 * M)}, "programme_exceeded"),
        ({"maximum": str(60 * M)}, "above_shared_maximum"),
        ({"notice_days": 1}, "notice_too_short"),
        ({"closes_at": end_of(WEDNESDAY).isoformat()}, "close_after_issue"),
        ({"closes_at": at(MONDAY, 8).isoformat()}, "window_invalid"),
        ({"leads": [10**9]}, "not_a_coordinator"),
        ({"investors": [10**9]}, "not_a_bidder"),
        ({"tranches": [{"tranche": 10**9, "low": "9"}]}, "tranches_invalid"),
    ],
)
def test_a_launch_that_is_refused_leaves_the_drafts_as_they_were(market, change, code):
    assert code_of(Deal(market, **change).try_launch()) == code
    assert list(Auction.objects.values_list("state", "method", "link")) == [("draft", "auction", None)] * 2
    assert not Book.objects.exists()


def test_the_notice_period_also_binds_an_earlier_close(market):
    deal = Deal(market, notice_days=1, closes_at=at(TUESDAY, 13).isoformat()).launch()
    assert code_of(deal.revise(closes_at=CLOSES_AT.isoformat())) == "notice_too_short"


def test_each_change_is_a_numbered_version_that_every_investor_is_sent(market, deal):
    later = CLOSES_AT + timedelta(hours=1)
    change = {"tranche": deal.first, "low": "9.30", "high": "9.45", "size": str(120 * M)}
    assert ok(deal.revise(market.other_coordinator, tranches=[change], closes_at=later.isoformat()))["number"] == 2
    assert code_of(deal.revise(tranches=[change])) == "guidance_changed"
    assert code_of(deal.revise(replaces=2, tranches=[change])) == "nothing_changed"
    assert code_of(deal.revise(replaces=2, tranches=[change | {"size": str(201 * M)}])) == "above_maximum"
    assert code_of(deal.revise(replaces=2, tranches=[change | {"high": "9.29"}])) == "range_invalid"
    for user in (market.alfa, market.beta, market.investor):
        notice = user.notices.get(kind="book_revised")
        assert "version 2" in subject_of(notice)
        assert letter_of(notice).facts[0][1] == "$120,000,000 · 9.30% to 9.45%"
    assert market.notices(market.outsider) == []
    sandbox.travel_to(CLOSES_AT)
    assert ok(deal.order(market.alfa, (10, None)))["receipt"]["guidance"] == 2
    sandbox.travel_to(later)
    assert code_of(deal.revise(replaces=2, closes_at=(later + timedelta(hours=1)).isoformat())) == "book_closed"


def test_every_version_of_an_order_is_kept_in_one_chain(market, deal):
    first = ok(deal.order(market.alfa, (30, "9.45"), (20, None)))
    rival = ok(deal.order(market.beta, (10, "8.00"), tranche=deal.second))
    amended = ok(deal.amend(market.alfa, first, (25, "9.40"), replaces=1))
    assert code_of(deal.amend(market.alfa, first, (99, "9.40"), replaces=1)) == "order_changed"
    withdrawn = ok(deal.withdraw(market.alfa, first))
    assert code_of(deal.amend(market.alfa, first, (25, "9.40"))) == "order_withdrawn"
    receipts = [one["receipt"] for one in (first, rival, amended, withdrawn)]
    assert [(one["folio"], one["order_version"]) for one in receipts] == [(1, 1), (2, 1), (3, 2), (4, 3)]
    assert [one["previous"] for one in receipts] == [deal.book.terms_hash, *(one["link"] for one in receipts[:3])]
    assert deal.read(market.alfa, f"orders/{first['id']}/versions/1/receipt/") == first["receipt"]
    assert [row["steps"] for row in deal.read(market.alfa, "orders/")["results"]] == [[]]
    assert len(deal.read(market.issuer, "orders/")["results"]) == 2
    with pytest.raises(DatabaseError), transaction.atomic():
        OrderVersion.objects.update(steps=[])


def test_a_retry_gets_the_first_answer_even_after_the_close(market, deal):
    first = ok(deal.order(market.alfa, (30, "9.45"), key="k"))
    assert code_of(deal.order(market.alfa, (31, "9.45"), key="k")) == "idempotency_key_reused"
    assert code_of(deal.order(market.alfa, (31, "9.45"), key="")) == "idempotency_key_required"
    ok(deal.amend(market.alfa, first, (5, None)))
    deal.close()
    assert ok(deal.order(market.alfa, (30, "9.45"), key="k")) == first
    assert OrderVersion.objects.count() == 2


def test_at_the_close_an_order_is_firm_with_no_worker_and_even_if_the_clock_goes_back(market, deal):
    order = ok(deal.order(market.alfa, (30, "9.45")))
    for moment in (CLOSES_AT, CLOSES_AT - timedelta(minutes=5)):
        sandbox.travel_to(moment)
        tries = deal.order(market.beta, (1, None)), deal.amend(market.alfa, order, (1, None))
        assert {code_of(one) for one in (*tries, deal.withdraw(market.alfa, order))} == {"book_closed"}
        window.sweep()
    assert market.notices(market.issuer).count("book_closed") == 1
    with pytest.raises(DatabaseError), transaction.atomic():
        Book.objects.update(state="open")


def test_a_book_takes_nothing_before_it_opens(market):
    deal = Deal(market, opens_at=at(MONDAY, 10).isoformat()).launch()
    assert code_of(deal.order(market.alfa, (1, None))) == "not_open_yet"


def test_a_wrong_order_is_refused_whole(market, deal):
    wrong = {
        "steps_invalid": [],
        "amount_too_small": [(1, "9.4"), (0.005, "9.5")],
        "amount_not_multiple": [(1.00005, "9.4")],
        "rate_invalid": [(1, "9.451")],
        "rate_repeated": [(1, "9.4"), (2, "9.40")],
    }
    assert [code_of(deal.order(market.alfa, *pairs)) for pairs in wrong.values()] == list(wrong)
    assert code_of(deal.order(market.alfa, (1, None), tranche=10**9)) == "no_such_tranche"
    assert not OrderVersion.objects.exists()


def test_only_who_gave_an_order_changes_it(market, deal):
    own = ok(deal.order(market.alfa, (30, "9.45")))
    keyed = ok(deal.key_in(market.coordinator, "Afore Uno", "UNO010101AA1", (10, None)))
    viewer = hire(market.alfa, "viewer", "view")
    assert deal.order(viewer, (1, None)).status_code == deal.withdraw(viewer, own).status_code == 403
    assert deal.key_in(market.alfa, "Afore Dos", "DOS010101AA1", (1, None)).status_code == 403
    assert deal.withdraw(market.coordinator, own).status_code == 403
    assert deal.withdraw(market.other_coordinator, keyed).status_code == 403
    assert deal.withdraw(market.beta, own).status_code == deal.withdraw(market.lead_bidder, keyed).status_code == 404
    assert deal.order(hire(market.alfa, "admin", "administer"), (1, None)).status_code == 404
    assert code_of(deal.key_in(market.coordinator, "Afore Dos", "no es RFC", (1, None))) == "rfc_invalid"
    ok(deal.withdraw(market.coordinator, keyed))


def test_a_full_book_still_takes_a_newcomer_and_any_withdrawal(market, deal, monkeypatch):
    monkeypatch.setattr(rules, "MOST_VERSIONS", 2)
    monkeypatch.setattr(rules, "ALWAYS_ALLOWED", 1)
    ok(deal.order(market.alfa, (1, None)))
    order = ok(deal.order(market.alfa, (1, None)))
    assert code_of(deal.order(market.alfa, (1, None))) == "book_full"
    ok(deal.order(market.beta, (1, None)))
    ok(deal.withdraw(market.alfa, order))


def test_orders_and_bids_share_one_credit_line(market, deal):
    assert code_of(deal.order(market.investor, (1, None))) == "credit_line_required"
    market.line(market.investor, 100 * M)
    order = ok(deal.order(market.investor, (40, "9.40"), (30, "9.50")))
    assert code_of(deal.order(market.investor, (31, None), tranche=deal.second)) == "credit_exceeded"
    assert code_of(deal.amend(market.investor, order, (101, "9.40"))) == "credit_exceeded"
    ok(deal.revise(closes_at=at(TUESDAY, 15).isoformat()))
    auction = market.open()
    with refused("credit_exceeded"):
        market.bid(market.investor, auction, draft(31 * M))
    market.bid(market.investor, auction, draft(30 * M))
    market.line(market.investor, 0)
    ok(deal.amend(market.investor, order, (40, "9.40")))
    assert held_by(market.investor) == 70 * M
    ok(deal.withdraw(market.investor, order))
    assert held_by(market.investor) == 30 * M


def test_a_line_that_no_lead_granted_must_be_accepted(market, deal):
    CreditLine.objects.create(organisation=market.investor.organisation, grantor=market.beta.organisation, limit=M)
    assert code_of(deal.order(market.investor, (1, None))) == "credit_line_required"
    path = f"books/{deal.id}/investors/{deal.investor('Fund')}/"
    ok(deal.api(market.coordinator).send("put", path, {"kind": "fund", "rfc": "", "line_accepted": True}))
    ok(deal.order(market.investor, (1, None)))


@pytest.mark.parametrize("limit", ["per_bid", "per_user_day", "per_day", "per_issuer"])
def test_each_hard_limit_binds_an_order_and_its_amendment(market, deal, limit):
    FirmLimits.objects.create(organisation=market.alfa.organisation, **{limit: 50 * M})
    assert deal.order(market.alfa, (30, "9.40"), (21, "9.50")).json()["errors"][0]["attr"] == limit
    order = ok(deal.order(market.alfa, (30, "9.40")))
    assert code_of(deal.amend(market.alfa, order, (51, "9.40"))) == "limit_exceeded"
    ok(deal.amend(market.alfa, order, (50, "9.40")))
    FirmLimits.objects.filter(organisation=market.alfa.organisation).update(**{limit: M})
    ok(deal.amend(market.alfa, order, (45, "9.45")))


def test_above_the_threshold_an_order_waits_for_a_second_user(market, deal):
    FirmLimits.objects.create(organisation=market.alfa.organisation, release_above=20 * M)
    chief = hire(market.alfa, "chief", "view", "enter", "release")
    answer = deal.order(market.alfa, (30, "9.45"), key="k")
    release = f"releases/{answer.json()['release']}/release/"
    assert (answer.status_code, deal.demand()["demand"], held_by(market.alfa)) == (202, "0.00", 0)
    assert market.notices(chief) == ["book_to_release"]
    assert deal.post(market.alfa, release).status_code == 403
    taken = ok(deal.post(chief, release))
    assert taken == ok(deal.post(chief, release)) == ok(deal.order(market.alfa, (30, "9.45"), key="k"))

    # A lower rate buys more for the same amount, so it needs a release too. Asking for less never does.
    dearer = deal.amend(chief, taken, (30, "9.40")).json()["release"]
    assert code_of(deal.post(chief, f"releases/{dearer}/release/")) == "own_order"
    stale = deal.amend(market.alfa, taken, (40, "9.45")).json()["release"]
    assert deal.amend(market.alfa, taken, (25, "9.45")).status_code == 201
    assert code_of(deal.post(chief, f"releases/{stale}/release/")) == "not_waiting"
    assert "Awaiting release" not in market.browser(chief).get(f"/books/{deal.id}/").text
    unwanted = deal.amend(market.alfa, taken, (40, "9.45")).json()["release"]
    ok(deal.post(chief, f"releases/{unwanted}/decline/"))
    late = deal.order(market.alfa, (21, None)).json()["release"]
    sandbox.travel_to(CLOSES_AT)
    assert code_of(deal.post(chief, f"releases/{late}/release/")) == "book_closed"
    window.sweep()
    statuses = [row["status"] for row in deal.read(chief, "releases/")["results"]]
    assert statuses == ["released", "lapsed", "lapsed", "declined", "lapsed"]
    assert held_by(market.alfa) == 25 * M


def test_a_late_invitation_lets_a_firm_in(market, deal):
    assert deal.order(market.outsider, (1, None)).status_code == 404
    for _twice in range(2):
        ok(deal.post(market.coordinator, "investors/", {"firm": market.outsider.organisation_id}))
    assert market.notices(market.outsider) == ["book_launched"]
    ok(deal.order(market.outsider, (1, None)))


def test_the_leads_see_demand_by_rate_and_class_and_who_moved_since_the_guidance(market, deal):
    alfa = ok(deal.order(market.alfa, (30, "9.40"), (20, "9.70")))
    ok(deal.key_in(market.coordinator, "Afore Uno", "UNO010101AA1", (80, None)))
    beta = ok(deal.order(market.beta, (10, "9.40")))
    ok(deal.revise(tranches=[{"tranche": deal.first, "low": "9.30", "high": "9.50"}]))
    ok(deal.amend(market.alfa, alfa, (32, "9.40")))
    ok(deal.amend(market.alfa, alfa, (35, "9.40"), (20, "9.70")))
    ok(deal.amend(market.beta, beta, (10, "9.55")))
    demand = deal.demand()
    levels = [(one["rate"], Decimal(one["amount"]) / M, one["investors"]) for one in demand["levels"]]
    assert levels == [(None, 80, 1), ("9.40", 115, 2), ("9.55", 125, 3), ("9.70", 145, 3)]
    assert [(one["kind"], Decimal(one["amount"]) / M) for one in demand["classes"]] == [
        ("pension", 80),
        ("brokerage", 35),
    ]
    moves = [(one["name"], (Decimal(one["now"]) - Decimal(one["before"])) / M) for one in demand["movers"]]
    assert (demand["cover"], moves) == ("1.15", [("Beta Ficticia", -10), ("Alfa Ficticia", 5)])


def test_a_tranche_in_udis_or_on_a_spread_is_ordered_and_issued_in_its_own_terms(market):
    values.publish_values(by=market.desk, reference="udi", values=dict.fromkeys((MONDAY, WEDNESDAY), Decimal("8.5")))
    values.publish_values(by=market.desk, reference="tiie_28", values={MONDAY: Decimal(7)})
    deal = Deal(market)
    in_udis = {"currency": "UDI", "amount_unit": "UDI", "target": Decimal(10 * M), "maximum": Decimal(20 * M)}
    deal.first = market.draft(days=1092, coupon_days=182, **in_udis).id
    deal.second = market.draft(days=364, reference="tiie_28").id
    deal.request["tranches"] = [{"tranche": deal.first, "low": "5"}, {"tranche": deal.second, "low": "-0.05"}]
    deal.launch()
    ok(deal.order(market.alfa, (20, "5.00")))
    ok(deal.post(market.beta, "orders/", {"tranche": deal.second, "steps": steps((150, "-0.05"))}))
    assert held_by(market.alfa) == 170 * M
    deal.close()
    assert code_of(deal.price(20, "5.00", {"amount": str(31 * M), "rate": "0"})) == "above_shared_maximum"
    for step in (deal.price(20, "5.00", {"amount": str(30 * M), "rate": "0"}), deal.allot(), deal.allot(deal.second)):
        ok(step)
    ok(deal.approve())
    assert [one.result.proceeds for one in Auction.objects.filter(state="allocated").order_by("id")] == [
        170 * M,
        30 * M,
    ]
    assert {check.status for check in verification.verify(deal.read(market.issuer, "record/"))} == {"passed"}


def test_a_tranche_keeps_no_cap_or_noncompetitive_part_of_its_draft(market):
    deal = Deal(market)
    Auction.objects.filter(id=deal.first).update(cap_percent=10, noncompetitive_percent=10)
    deal.launch()
    ok(deal.order(market.alfa, (100, None)))
    deal.finish()
    assert deal.read(market.alfa)["tranches"][0]["award"] == "100000000.00"
    assert not any(deal.book.terms["tranches"][0].get(name) for name in ("cap_percent", "noncompetitive_percent"))


def test_a_lead_cannot_key_two_investors_into_one_account(market, deal):
    first = ok(deal.key_in(market.coordinator, "Afore Uno", "UNO010101AA1", (1, None)))
    assert code_of(deal.key_in(market.coordinator, "Afore Uno", "DOS010101AA1", (1, None))) == "name_taken"
    ok(deal.key_in(market.other_coordinator, "Afore Uno", "TRE010101AA1", (1, None)))
    ok(deal.withdraw(market.coordinator, first))
    ok(deal.key_in(market.coordinator, "Afore Uno", "DOS010101AA1", (1, None)))


def test_nor_can_a_lead_get_there_by_editing_an_rfc(market, deal):
    for _twice in range(2):
        ok(deal.key_in(market.coordinator, "Afore Uno", "UNO010101AA1", (1, None)))
    ok(deal.key_in(market.coordinator, "Afore Dos", "DOS010101AA1", (1, None)))

    def edit(name):
        path = f"books/{deal.id}/investors/{deal.investor(name)}/"
        return deal.api(market.coordinator).send("put", path, {"kind": "pension", "rfc": "TRE010101AA1"})

    assert code_of(edit("Afore Uno")) == "name_taken"
    ok(edit("Afore Dos"))


def test_a_released_amendment_ends_the_others_that_waited_beside_it(market, deal):
    FirmLimits.objects.create(organisation=market.alfa.organisation, release_above=20 * M)
    chief = hire(market.alfa, "chief", "view", "release")
    order = ok(deal.order(market.alfa, (10, None)))
    first, _second = (deal.amend(market.alfa, order, (size, None)).json()["release"] for size in (30, 40))
    ok(deal.post(chief, f"releases/{first}/release/"))
    assert [row["status"] for row in deal.read(chief, "releases/")["results"]] == ["released", "lapsed"]
    assert market.notices(market.alfa).count("book_not_released") == 1


def test_only_a_firm_that_has_sent_no_order_can_be_removed(market, deal):
    FirmLimits.objects.create(organisation=market.beta.organisation, release_above=M)
    ok(deal.order(market.alfa, (10, None)))
    assert deal.order(market.beta, (10, None)).status_code == 202
    alfa, beta = (f"books/{deal.id}/investors/{deal.investor(name)}/" for name in ("Alfa", "Beta"))
    assert code_of(deal.api(market.issuer).send("delete", alfa)) == "has_orders"
    browser = market.browser(market.coordinator)
    page = browser.get(f"/books/{deal.id}/investors/").text
    assert f"{beta}remove/" in page and f"{alfa}remove/" not in page
    assert [browser.post(f"/{beta}remove/").status_code for _twice in range(2)] == [302, 302]
    assert deal.order(market.beta, (1, None)).status_code == 404
    assert market.notices(market.beta).count("book_removed") == 1
    deal.finish(10)
    assert deal.api(market.beta).send("get", f"auctions/{deal.first}/result/").status_code == 404


def test_the_board_lists_each_tranche_with_the_firms_own_orders(market, deal):
    ok(deal.order(market.alfa, (10, None)))
    rows = deal.api(market.alfa).read("board/tranches/")["results"]
    shown = [(row["book"], row["id"], row["state"], row["ordered"]) for row in rows]
    assert shown == [(deal.id, deal.first, "open", "10000000.00"), (deal.id, deal.second, "open", "0.00")]
    assert deal.api(market.outsider).read("board/tranches/")["results"] == []


def test_each_version_has_a_receipt_to_print(market, deal):
    order = ok(deal.order(market.alfa, (10, "9.45"), (5, None)))
    ok(deal.withdraw(market.alfa, order))
    browser = market.browser(market.alfa)
    first, second = (
        pdf_text(browser.get(f"/books/{deal.id}/orders/{order['id']}/receipt-{number}.pdf").content) for number in "12"
    )
    assert "$10,000,000 at 9.45% or better" in first and order["receipt"]["link"] in first
    assert "Order withdrawn" in second
