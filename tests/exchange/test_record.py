"""The exchange's pages, answers and papers say what happened, and offer only what can be done."""

from decimal import Decimal
from importlib import import_module
from random import Random

import pytest
from django.apps import apps
from django.urls import reverse

from apps.clearing.models import Review
from apps.clearing.services import reviews
from apps.core import clock
from apps.exchange import documents
from apps.exchange.models import Adjustment, Awaited, Certificate, Special, Trade
from apps.exchange.queries import specials as register
from apps.exchange.rules.crosses import forecast
from apps.exchange.services import calls, certificates, corrections, late_answers, specials, suspensions
from apps.notifications.services import mark_read
from tests.custody.office import last_letter, open_lines
from tests.custody.test_cebur import NOTE, award
from tests.market import MONDAY, TUESDAY, WEDNESDAY, M, draft, pdf_text, refused
from tests.open_form import OpenForm


def read_page(office, user, route, *subject, query=""):
    text = office.market.browser(user).get(reverse(route, args=subject) + query).text
    return " ".join(text.split())


def propose_block(office, price="100"):
    terms = {"listing": office.listing, "qty": 60_000, "counterpart": office.out.organisation, "side": "buy"}
    return Special.objects.get(id=office.do(specials.file_block, office.alfa, price=Decimal(price), **terms))


def test_a_cross_that_meets_a_better_bid_is_warned_of_and_recorded_as_it_went(office):
    office.place(office.out, "buy", 3000, "100.45")
    page = office.market.browser(office.alfa)
    cross = {"listing": office.listing.id, "qty": "2,500", "price": "100.40", "key": "k"}
    assert "Nothing will cross." in page.post("/crosses/new/", cross).text
    page.post("/crosses/new/", cross | {"step": "confirm"})
    office.step()
    told = page.post("/crosses/new/", cross | {"step": "confirm"}, follow=True).text
    assert "Nothing crossed. Titles crossed: 0. Sold to the book: 2,500 @ 100.45." in told and "Done." not in told
    listed = read_page(office, office.operator, "crosses")
    assert "Nothing crossed" in listed and "Cancelled for lack of the other side: 2,500" in listed
    assert "Traded" not in listed
    [row] = office.market.api(office.alfa).read("crosses/")["results"]
    figures = {"crossed": 0, "bought": 0, "sold": 2500, "outside_price": "100.45", "cancelled": 2500, "voided": 0}
    assert row["result"] == {"outcome": "not_crossed", **figures}
    assert "Nothing crossed,0,0,2500,100.45" in page.get("/crosses/register.csv").content.decode()


def test_the_review_of_a_cross_gives_no_hidden_volume_away(office):
    office.place(office.out, "sell", 7300, "99.90", peak=400)
    cross = {"listing": office.listing.id, "qty": "9,000", "price": "100", "key": "k"}
    assert "at most 8,600 of" in office.market.browser(office.alfa).post("/crosses/new/", cross).text


@pytest.mark.parametrize("seed", range(3))
def test_with_no_hidden_volume_a_cross_goes_as_forecast(office, seed):
    random = Random(seed)
    for _case in range(10):
        side, price = random.choice([("buy", "99.9"), ("buy", "99.8"), ("sell", "100.1"), ("sell", "100.2")])
        office.place(office.out, side, random.randint(1, 900), price)
        qty, price, quote = random.randint(1, 1200), Decimal(random.randint(997, 1003)) / 10, office.quote()
        made = office.do(specials.file_cross, office.alfa, listing=office.listing, qty=qty, price=price)
        [entry] = register.list_entries(register.specials(office.alfa).filter(id=made), MONDAY)
        assert entry.result == forecast(qty, price, bids=quote["bids"], asks=quote["asks"])


def test_a_block_that_the_exchange_rejects_is_told_as_rejected_to_both_sides(office):
    block = propose_block(office, "97")
    office.deal(office.alfa, office.out, 100, "104")
    offer = read_page(office, office.out, "blocks")
    assert "It cannot be accepted now" in offer and 'value="accept"' not in offer
    office.do(specials.answer_special, office.out, special=block, is_accepted=True)
    office.work()
    for trader in (office.alfa, office.out):
        told = office.market.notices(trader)
        assert "special_accepted" not in told and told.count("special_rejected") == 1
        assert "too far from the last price" in last_letter(trader, "special_rejected")


def test_a_block_is_told_as_accepted_once_it_prints_and_shows_if_its_trade_is_cancelled(office):
    specials.answer_special(by=office.out, special=propose_block(office), is_accepted=True, key="k")
    specials.tell_outcomes()
    assert "special_accepted" not in office.market.notices(office.alfa)
    office.work()
    assert office.market.notices(office.alfa).count("special_accepted") == 1
    corrections.cancel_trades(list(Trade.objects.all()))
    result = office.market.api(office.out).read("blocks/")["results"][0]["result"]
    assert (result["outcome"], result["crossed"], result["voided"]) == ("cancelled", 0, 60_000)


def test_a_block_far_from_the_price_is_not_filed(office):
    with refused("too_far"):
        propose_block(office, "10000")
    block = {"listing": office.listing.id, "qty": "60,000", "price": "10000", "side": "buy", "key": "k"}
    block["counterpart"] = office.out.organisation_id
    assert "within 3% of the last price, 100.00" in office.market.browser(office.alfa).post("/blocks/new/", block).text
    assert not Special.objects.exists()


def test_a_trade_that_was_restated_is_not_accepted_on_its_old_terms(office):
    block, page = propose_block(office), office.market.browser(office.out)
    [seen] = office.market.api(office.out).read("blocks/")["results"]
    path = f"/blocks/{block.id}/answer/?seen=60%2C000+%40+100.00"
    assert path in page.get("/blocks/").text
    Special.objects.update(qty=66_000, filed_qty=60_000, filed_price=100)
    told = " ".join(page.post(path, {"do": "accept", "key": "k"}, follow=True).text.split())
    assert "was 60,000 @ 100.00 and is now 66,000 @ 100.00" in told and "Filed as 60,000 @ 100.00" in told
    answer = {"is_accepted": True, "seen": seen}
    assert office.market.api(office.out).send("post", f"blocks/{block.id}/answer/", answer, "k").status_code == 409
    assert Special.objects.get().command_id is None


def test_a_cebur_blocks_review_and_offer_give_the_cash_that_settles(office):
    office.give(office.market.alfa, 100 * M)
    award(office.market, (office.market.alfa, draft(100 * M, "7.30")))
    office.go(WEDNESDAY)
    block = {"listing": office.book(NOTE).id, "qty": "1,000,000", "price": "100", "side": "buy", "key": "k"}
    block["counterpart"] = office.out.organisation_id
    page = office.market.browser(office.alfa)
    facts = dict(page.post("/blocks/new/", block).context["facts"])
    # One day at 7.30% is 0.020278 a title.
    assert (facts["Accrued interest"], facts["Total to settle"]) == ("$20,278.00", "$100,020,278.00")
    page.post("/blocks/new/", block | {"step": "confirm"})
    assert "$100,020,278.00" in read_page(office, office.out, "blocks")
    assert "$100,020,278.00" in last_letter(office.out, "special_proposed")


def test_an_order_is_not_filled_once_its_trade_is_cancelled(office):
    working = office.place(office.out, "sell", 500, "100")
    filled = office.place(office.alfa, "buy", 200, "100")
    corrections.cancel_trades(list(Trade.objects.all()))
    office.step()
    names = ("status", "reason", "filled", "voided", "open_qty")
    for trader, order, expected in (
        (office.alfa, filled, ["cancelled", "trade_cancelled", 0, 200, 0]),
        (office.out, working, ["open", "", 0, 200, 300]),
    ):
        shown = office.market.api(trader).read(f"market/orders/{order.id}/")
        assert [shown[name] for name in names] == expected
    assert "Ended: a trade of it was cancelled" in read_page(office, office.alfa, "market-orders")


def test_a_suspension_ends_a_called_auction_and_the_reopening_has_one_end(office):
    office.do(calls.call_auction, office.operator, listing=office.listing, minutes=60, reason="Convocada")
    assert "Convocada" in read_page(office, office.alfa, "trade", office.listing.id)
    suspensions.set_for_listing(by=office.operator, listing=office.listing, is_suspended=True)
    office.step()
    assert "Call an auction" not in read_page(office, office.operator, "supervision")
    suspensions.set_for_listing(by=office.operator, listing=office.listing, is_suspended=False)
    office.step()
    screen = read_page(office, office.alfa, "trade", office.listing.id)
    assert "Auction ends in" in screen and "Convocada" not in screen
    console = read_page(office, office.operator, "supervision")
    assert "Convocada" not in console and "Call an auction" in console
    assert office.listing.calls.get().ends_at <= clock.now()


def test_on_a_splits_day_no_price_from_before_it_stands_beside_one_from_after(office):
    office.go(TUESDAY, 9)
    office.deal(office.alfa, office.out, 300, "100.45")
    office.go(TUESDAY, 10)
    office.announce("reverse_split", WEDNESDAY, by=office.operator, old=3, new=1)
    office.work()
    api, path = office.market.api(office.alfa), f"listings/{office.listing.id}/"
    assert api.read(f"{path}chart/")["results"] == []
    assert "adjusted the price to 301.35 at 10:00" in read_page(office, office.alfa, "trade", office.listing.id)
    office.deal(office.alfa, office.out, 10, "302")
    assert [one["price"] for one in api.read(f"{path}chart/")["results"]] == ["302.00"]
    before = {"open": "100.45", "high": "100.45", "low": "100.45", "volume": 300, "trades": 1}
    expected = {"low": "302.00", "high": "302.00", "adjusted_to": "301.35", "before_adjustment": before}
    assert api.read(f"{path}prices/")["results"][-1].items() >= expected.items()

    office.go(TUESDAY, 16)
    office.do(certificates.issue_certificate, office.alfa, listing=office.listing, first=MONDAY, last=TUESDAY)
    monday, tuesday = Certificate.objects.get().document["days"]
    assert tuesday.items() >= (expected | {"close": "302.00"}).items() and "adjusted_to" not in monday
    assert "301.35" in pdf_text(documents.certificate(Certificate.objects.get(), "pdf").content)
    assert "High 100.45" in read_page(office, office.alfa, "daily-prices", office.listing.id)
    sheet = office.market.browser(office.alfa).get(reverse("price-sheet", args=[office.listing.id, "csv"]))
    assert "301.35" in sheet.content.decode()

    columns = ("listing", "at", "price", "last_number")
    recorded = set(Adjustment.objects.values_list(*columns))
    Adjustment.objects.all().delete()
    import_module("apps.exchange.migrations.0009_past_adjustments").record_past_adjustments(apps, None)
    assert set(Adjustment.objects.values_list(*columns)) == recorded and len(recorded) == 2


def test_a_split_between_sessions_is_marked_on_the_first_day_at_the_new_price(office):
    office.announce("split", WEDNESDAY, old=1, new=2)
    office.go(MONDAY, 16)
    for hour in (0, 9, 16):
        office.go(TUESDAY, hour, 5)
    days = office.market.api(office.alfa).read(f"listings/{office.listing.id}/prices/")["results"]
    assert [(one["close"], one["adjusted_to"]) for one in days] == [("100.00", None), ("50.00", "50.00")]


def test_a_settled_trade_is_not_offered_for_cancelling(office):
    office.give(office.alfa, M)
    office.give(office.out, 100, "ACME A")
    office.deal(office.alfa, office.out, 100, "100")
    assert "Ask to cancel" in read_page(office, office.alfa, "trade", office.listing.id)
    office.go(TUESDAY)
    assert "Ask to cancel" not in read_page(office, office.alfa, "trade", office.listing.id)
    assert "Ask to cancel" not in read_page(office, office.alfa, "market-orders", query="?show=fills")


def test_a_suspended_book_offers_only_what_it_takes(office):
    lit, hidden = office.place(office.alfa, "buy", 100, "99"), office.place(office.alfa, "buy", 100, type="midpoint")
    assert f"amend-{lit.id}" in read_page(office, office.alfa, "market-orders")
    office.do(suspensions.suspend, office.operator, scope="session", venue=office.venue, reason="Falla")
    screen = read_page(office, office.alfa, "trade", office.listing.id)
    assert f"cancel-{lit.id}" in screen and f"cancel-{hidden.id}" not in screen and "Amend" not in screen
    assert "Reopen by auction" not in read_page(office, office.operator, "venues")
    page = office.market.browser(office.alfa)
    terms = {"listing": office.listing.id, "side": "buy", "type": "limit", "qty": "1", "price": "100", "key": "k"}
    for path in (f"/market/{office.listing.id}/", "/crosses/new/"):
        assert "The instrument is suspended." in page.post(path, terms).text
    call = {"minutes": 5, "reason": "Una", "key": "k"}
    form = office.market.browser(office.operator).post(f"/listings/{office.listing.id}/auction/", call).context["form"]
    assert form.errors.keys() == {"starts_at"}


def test_a_suspended_member_is_offered_no_ticket_and_no_special_trade(office):
    for venue in (office.venue, office.second):
        member = {"venue": venue, "organisation": office.alfa.organisation}
        office.do(suspensions.suspend, office.operator, scope="member", reason="Falta", **member)
    assert 'id="ticket"' not in read_page(office, office.alfa, "trade", office.listing.id)
    assert reverse("new-cross") not in read_page(office, office.alfa, "crosses")


def test_a_trade_with_a_request_open_leads_to_that_request(office):
    trade = office.deal(office.alfa, office.out, 100, "100")
    asked = office.do(
        reviews.request_review, office.alfa, trade=trade, basis="agreement", reason="Error", clients_told=True
    )
    for trader in (office.alfa, office.out):
        page = read_page(office, trader, "trade", office.listing.id)
        assert f'/trade-reviews/{asked}/"' in page and "Ask on other grounds" in page and "Ask to cancel" not in page
    office.go(MONDAY, 12)
    page = read_page(office, office.alfa, "market-orders", query="?show=fills")
    assert "Cancellation asked for" in page and "/trade-reviews/new/" not in page
    office.do(reviews.take_step, office.alfa, review=Review.objects.get(), step="withdraw")
    assert "Ask to cancel" in read_page(office, office.alfa, "trade", office.listing.id)


def test_a_proposed_block_is_restated_by_a_split_and_prints_on_its_new_terms(office):
    block = propose_block(office)
    office.announce("split", WEDNESDAY, office.operator, old=1, new=2, ex_date=MONDAY)
    office.work()
    assert "Filed as 60,000 @ 100.00" in read_page(office, office.out, "blocks")
    with refused("changed_meanwhile"):
        office.do(specials.answer_special, office.out, special=block, is_accepted=True, seen=block.terms)
    office.do(specials.answer_special, office.out, special=block, is_accepted=True, seen="120,000 @ 50.00")
    assert Trade.objects.values_list("qty", "price").get() == (120_000, 50)
    office.work()
    assert [line[2:4] for line in open_lines()] == [(120_000, "6000000.00")]


def test_a_refusal_that_comes_after_the_page_stopped_waiting_is_shown_and_notified(office):
    order = office.place(office.alfa, "sell", 3000, "100")
    page, path = office.market.browser(office.alfa), reverse("amend-order", args=[order.id])
    form = OpenForm(page, path)
    office.send(office.out, "buy", 2900, "100")
    assert [form.send(qty="2,000").status_code for _click in range(2)] == [302, 302]
    late_answers.tell_answers()
    assert "was not amended" not in read_page(office, office.alfa, "trade", office.listing.id)
    office.work()
    shown = read_page(office, office.alfa, "trade", office.listing.id)
    assert f"Order {order.id} was not amended. The order traded or changed before" in shown

    OpenForm(page, path).send(qty="50")
    office.work()
    office.send(office.out, "buy", 50, "100")
    page.post(reverse("cancel-order", args=[order.id]), {"key": "k"})
    office.work()
    told = [kind for kind in office.market.notices(office.alfa) if kind.endswith("_refused")]
    assert sorted(told) == ["amendment_refused", "cancellation_refused"] and not Awaited.objects.exists()
    mark_read(user=office.alfa)
    assert "was not" not in read_page(office, office.alfa, "trade", office.listing.id)


def test_a_period_that_runs_backwards_is_refused(office):
    query = f"?first={TUESDAY}&last={MONDAY}"
    assert "cannot end before it starts" in read_page(
        office, office.alfa, "daily-prices", office.listing.id, query=query
    )
    for path in (f"listings/{office.listing.id}/prices/", "short-sales/"):
        answer = office.market.api(office.alfa).get(f"/api/v1/{path}{query}")
        assert (answer.status_code, answer.json()["errors"][0]["code"]) == (400, "period_invalid"), path


def test_an_order_that_fills_before_the_operator_cancels_it_is_not_told_as_cancelled(office):
    order = office.place(office.alfa, "sell", 100, "100")
    office.send(office.out, "buy", 100, "100")
    path = reverse("purge-one", args=[office.venue.id, office.alfa.organisation_id, order.id])
    office.market.browser(office.operator).post(path, {"key": "k", "reason": "Error", "step": "confirm"})
    office.work()
    assert office.market.notices(office.operator).count("command_refused") == 1
    assert "order_purged" not in office.market.notices(office.alfa)
