from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from apps.core import clock
from apps.custody.models import Hold, Settlement
from apps.custody.services import settlement
from apps.notes.rules.terms import Repayment
from apps.otc.queries.tape import list_published
from apps.otc.services import trades
from apps.servicing.services import calls
from tests.market import M, key, refused
from tests.otc.counter import CALLABLE, FRIDAY, Counter, copy_note, stage
from tests.servicing.notes import JUNE_30, MAY_5, drain, enter, got

MONDAY, APRIL_23, MAY_4, MAY_14 = date(2027, 4, 19), date(2027, 4, 23), date(2027, 5, 4), date(2027, 5, 14)


def reporto(counter, ends_on, **more):
    return counter.trade(**{"ends_on": ends_on, "haircut": "2", "reporto_rate": "7.10"} | more)


def test_a_reporto_sells_below_the_dirty_price_and_buys_back_with_its_premium(counter, market):
    trade = reporto(counter, APRIL_23)
    # 100.180904 × 0.98 = 98.177286, and 98,177.29 × 7.10 × 7 / 36000 = 135.539.
    assert (trade.reporto_price, trade.cash, trade.premium) == (Decimal("98.177286"), 98_177_29, 135_54)
    counter.work()
    assert (stage(trade), counter.titles(market.investor)) == ("running", 1000)
    counter.go(APRIL_23)
    assert (stage(trade), counter.titles(market.alfa)) == ("settled", 666_667)
    assert counter.cash(market.investor) == 100 * M + Decimal("135.54")
    assert not list_published(clock.now()).exists()


@pytest.mark.parametrize(("ends_on", "passed_back"), [(MAY_4, []), (MAY_5, ["563.89"]), (MAY_14, ["563.89"])])
def test_interest_paid_meanwhile_goes_back_to_the_seller_on_the_day(counter, office, market, ends_on, passed_back):
    trade = reporto(counter, ends_on)
    for day in (MONDAY, MAY_4, MAY_5):
        counter.go(day)
    assert got(office, market.alfa, "claim") == got(office, market.investor, "interest") == passed_back
    counter.go(MAY_14)
    assert (stage(trade), (counter.cash(market.investor) - 100 * M) * 100) == ("settled", trade.premium)


def test_a_reporto_that_starts_after_a_coupon_passes_nothing_back(counter, office, market):
    counter.go(MAY_4)
    drain(office, market.investor)
    trade = reporto(counter, MAY_14)
    counter.go(MAY_5)
    office.give(market.investor, M)
    counter.go(MAY_14)
    assert (stage(trade), got(office, market.alfa, "claim")) == ("settled", [])
    assert (counter.cash(market.investor) - M) * 100 == trade.premium


def test_the_end_waits_for_the_start_and_is_given_up_with_it(counter, office, market):
    drain(office, market.investor)
    trade = reporto(counter, MONDAY)
    counter.go(MONDAY)
    assert (stage(trade), counter.cash(market.investor)) == ("failed", 0)
    start = Settlement.objects.get(source=trade.sources[0])
    settlement.drop(by=market.operator, settlement=start, reason="Sin fondos", key=key())
    counter.work()
    assert set(Settlement.objects.filter(source__in=trade.sources).values_list("status", flat=True)) == {"cancelled"}
    assert (stage(trade), Hold.objects.count()) == ("given_up", 0)


def test_both_legs_are_cancelled_together_and_only_before_the_start(counter, market):
    later, started = reporto(counter, APRIL_23, settles_on=MONDAY), reporto(counter, APRIL_23)
    counter.work()
    for user in (market.alfa, market.investor):
        trades.cancel_trade(by=user, trade=later, key=key())
    with refused("not_cancellable"):
        trades.cancel_trade(by=market.alfa, trade=started, key=key())
    counter.go(APRIL_23)
    assert (counter.cash(market.investor) - 100 * M) * 100 == started.premium


def test_the_buyer_may_pass_the_titles_on_only_if_they_are_back_in_time(counter, market):
    reporto(counter, APRIL_23)
    onward = {"by": market.investor, "to": market.outsider}
    with refused("not_available"):
        counter.trade(**onward)
    with refused("not_available"):
        reporto(counter, MAY_4, **onward)
    second = reporto(counter, APRIL_23, **onward)
    counter.work()
    counter.go(APRIL_23)
    assert (stage(second), counter.titles(market.alfa)) == ("settled", 666_667)


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"ends_on": date(2027, 4, 16)}, "end_invalid"),
        ({"ends_on": date(2027, 4, 24)}, "end_invalid"),
        ({"ends_on": JUNE_30}, "end_invalid"),
        ({"haircut": "-1"}, "haircut_invalid"),
        ({"reporto_rate": "710"}, "reporto_rate_invalid"),
    ],
)
def test_a_mistake_is_named(counter, changes, code):
    with refused(code):
        reporto(counter, **{"ends_on": APRIL_23} | changes)


def test_a_call_of_the_whole_note_leaves_the_buyer_its_cash_and_premium(office, market):
    counter = Counter(office, **CALLABLE)
    trade = reporto(counter, MAY_14)
    counter.work()
    calls.announce_call(by=market.issuer, note=counter.note, day=APRIL_23, percent=Decimal(100), key=key())
    for day in (APRIL_23, MAY_14):
        counter.go(day)
    assert (stage(trade), (counter.cash(market.investor) - 100 * M) * 100) == ("settled", trade.premium)


def test_the_buyer_passes_back_no_interest_until_the_issuer_has_paid_it(counter, office, market):
    reporto(counter, MAY_14)
    counter.work()
    drain(office, market.issuer)
    counter.go(MAY_5)
    assert got(office, market.alfa, "claim") == []
    office.give(market.issuer, 100 * M)
    counter.work()
    assert got(office, market.alfa, "claim") == got(office, market.investor, "interest") == ["563.89"]


def test_a_repayment_goes_back_along_a_chain_of_reportos(office, market):
    counter = Counter(office, amortisation=(Repayment(1, Decimal(25)),))
    first = reporto(counter, MAY_14)
    second = reporto(counter, MAY_14, by=market.investor, to=market.outsider)
    for day in (MONDAY, MAY_5, MAY_14):
        counter.go(day)
    assert sorted(got(office, market.alfa, "claim")) == ["25000.00", "563.89"]
    assert (stage(first), stage(second), counter.cash(market.investor)) == ("settled", "settled", 100 * M)
    assert (counter.cash(market.outsider) - 100 * M) * 100 == second.premium


def test_a_udi_notes_reporto_is_in_pesos_at_the_udi_of_its_start(counter, market):
    enter(market, "udi", {FRIDAY: "8.5"})
    counter.note = copy_note(counter, "ACME 27U", currency="UDI")
    trade = reporto(counter, APRIL_23)
    # 1,000 × 98.177286 × 8.5 = 834,506.931.
    assert (trade.cash, trade.premium) == (834_506_93, 1_152_08)
    text = market.browser(market.alfa).get(f"/otc/trades/{trade.id}/").text
    assert "98.177286 UDI" in text and "Real yield" in text


def test_a_reporto_rate_far_from_the_funding_rate_is_typed_again_by_both_sides_and_flagged(counter, market):
    with refused("off_market"):
        reporto(counter, APRIL_23, reporto_rate="71.0")
    enter(market, "tiie_fondeo", {date(2027, 4, 15): "9"})
    assert not reporto(counter, APRIL_23, reporto_rate="10").is_off_market
    terms = {"ends_on": APRIL_23, "reporto_rate": "7.10"}
    with refused("off_market") as caught:
        counter.propose(**terms, rate_again="7.10")
    assert "190 basis points" in str(caught.value)
    with refused("rate_differs"):
        counter.propose(**terms, reporto_rate_again="7.25")
    named = {"symbol": counter.symbol, "side": "sell", "counterparty": market.investor.organisation_id, "titles": 1000}
    body = named | {"yield": "7.25", "ends_on": str(APRIL_23), "reporto_rate": "7.10", "reporto_rate_again": "7.1"}
    ticket = market.api(market.alfa).send("post", "tickets/", body).json()
    assert (ticket["is_off_market"], Decimal(ticket["reporto_reference"])) == (True, 9)
    api, path = market.api(market.investor), f"tickets/{ticket['id']}/confirm/"
    assert api.send("post", path, {}).json()["errors"][0]["attr"] == "reporto_rate_again"
    assert api.send("post", path, {"reporto_rate_again": "7.10"}).json()["state"] == "agreed"
    assert market.notices(market.operator).count("otc_off_market") == 1


def test_the_pages_ask_again_for_each_of_a_reportos_rates_that_is_far_off(counter, market):
    page = market.browser(market.alfa)
    named = {"symbol": counter.note.pk, "side": "sell", "counterparty": market.investor.organisation_id, "titles": 1000}
    days = {"settles_on": "16/04/2027", "ends_on": "23/04/2027"}
    typed = named | days | {"rate": "9", "reporto_rate": "71.0", "key": "k", "step": "review"}
    again = {"rate_again": "9", "reporto_rate_again": "71"}
    for name, figure in again.items():
        assert f'type="text" name="{name}"' in page.post(reverse("new-reporto"), typed).text
        typed[name] = figure
    review = page.post(reverse("new-reporto"), typed)
    assert review.text.count("More than 100 basis points") == 2
    reviewed = {field.name: field.value() or "" for field in review.context["form"]} | {"step": "confirm"}
    address = page.post(reverse("new-reporto"), reviewed).url
    other = market.browser(market.investor)
    assert all(f'type="text" name="{name}"' in other.get(address).text for name in again)
    assert "type it again" in other.post(address, {"key": "c", "step": "confirm", "rate_again": "9"}).text
    assert other.post(address, {"key": "c", "step": "confirm", **again}).url.startswith("/otc/trades/")
