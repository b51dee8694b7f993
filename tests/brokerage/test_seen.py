"""A change applies to what its user saw."""

import re
from datetime import timedelta
from decimal import Decimal

from django.urls import reverse

from apps.core import clock
from apps.core.calendar import at, end_of
from apps.orders.models import Classification, Order, Strategy
from apps.orders.services import algorithms, clients, instructions
from tests.brokerage.house import WEB
from tests.brokerage.test_groups import discretionary
from tests.market import MONDAY, TUESDAY, WEDNESDAY, key, refused
from tests.open_form import OpenForm

STALE = "This changed after you read it"


def open_form(house, user, route, *args):
    return OpenForm(house.market.browser(user), reverse(route, args=args))


def test_a_client_who_changes_only_the_price_does_not_undo_the_advisers_cut(house):
    order = house.order("buy", 1000, "99")
    form = open_form(house, house.client, "amend-instruction", order.pk)
    assert "Buy 1,000 ACME A" in form.send(price="99.50").text
    instructions.amend_order(by=house.adviser, order=order, changes={"qty": 100}, origin=house.phone("A1"), key=key())
    assert "was 1,000 and is now 100" in form.send(step="confirm").text
    assert (house.settled(order).qty, order.price) == (100, 99)
    assert "Buy 100 ACME A" in form.send(step="review").text
    sent = dict(form.values, step="confirm")
    assert [form.browser.post(form.path, sent).status_code for _click in range(2)] == [302, 302]
    assert (house.settled(order).qty, order.price, order.instruction.changes.count()) == (100, Decimal("99.5"), 2)
    house.amend(order, qty=50)
    assert form.browser.post(form.path, sent).status_code == 302 and house.settled(order).qty == 50


def test_the_api_refuses_a_stale_amendment_and_answers_a_resend_as_before(house):
    order, api = house.order("buy", 1000, "99", until=end_of(WEDNESDAY)), house.market.api(house.client)
    path = f"instructions/{order.pk}/"
    body = {"price": "99.50", "seen": api.read(path)["current"] | {"filled": 0}}
    first = api.send("post", f"{path}amend/", body, "once")
    house.amend(order, qty=100)
    assert first.status_code == 201 and api.send("post", f"{path}amend/", body, "once").json() == first.json()
    answer = api.send("post", f"{path}amend/", {"qty": 900, "seen": {"qty": 1000}})
    [error] = answer.json()["errors"]
    assert (answer.status_code, error["code"]) == (409, "changed_meanwhile")
    assert "Titles was 1,000 and is now 100" in error["detail"]
    assert api.send("post", f"{path}amend/", {"qty": 900, "seen": {"titles": 1}}).status_code == 400


def test_the_review_of_a_repriced_order_by_amount_gives_the_titles_that_go_out(house):
    order = house.order("buy", None, "98", amount=Decimal(20_000))
    form = open_form(house, house.client, "amend-instruction", order.pk)
    assert order.qty == 204 and "Buy 217 ACME A" in form.send(price="92").text
    form.send(step="confirm")
    assert house.settled(order).qty == 217
    # Once some has traded it is no longer worked out from its amount, so the review is out of date.
    house.rest("sell", 10, "95.50", order.legs.get(open_qty__gt=0).listing)
    house.amend(order, price="95.50")
    house.run()
    with refused("changed_meanwhile"):
        terms = {"changes": {"price": Decimal(92)}, "reviewed_qty": 217}
        instructions.amend_order(by=house.client, order=order, origin=WEB, key=key(), **terms)


def test_an_order_is_not_taken_at_other_rates_than_its_review_showed(house):
    page, path = house.market.browser(house.client), reverse("instruct", args=[house.a1.id])
    form = {"side": "buy", "symbol": "ACME A", "type": "limit", "qty": "10", "price": "99", "route": "book"}
    reviewed = page.post(path, form | {"key": key()}).context["form"].data.dict()
    clients.save_contract(by=house.office, client=house.a1.client, contract=house.a1, commission_pct=Decimal(1))
    assert "was 0.25 and is now 1.00" in page.post(path, reviewed | {"step": "send"}).text
    assert not Order.objects.exists()


def test_changing_a_plan_keeps_its_start_and_a_stale_one_is_shown_again(house):
    house.contract("B1")
    house.rest("sell", 1000, "100")
    order, starts = house.at_desk("B1", "buy", 600, "100"), at(MONDAY, 13) + timedelta(seconds=30)
    algorithms.start_algorithm(by=house.dealer, order=order, method="twap", starts=starts, key=key())
    one, other = (open_form(house, house.dealer, "algorithm", order.pk) for _tab in range(2))
    assert [one.send(interval="120").status_code for _click in range(2)] == [302, 302]
    house.wait(timedelta(minutes=3))
    assert (Strategy.objects.get().starts, house.settled(order).executed) == (starts, 0)
    assert "was 60 and is now 120" in other.send(ends="13:30").text
    assert other.send().status_code == 302
    plan = Strategy.objects.get()
    assert (plan.starts, plan.ends, plan.interval.seconds) == (starts, at(MONDAY, 13) + timedelta(minutes=30), 120)

    api, path = house.market.api(house.dealer), f"instructions/{order.pk}/algorithm/"
    seen = {name: value for name, value in api.read(path).items() if name in ("starts", "interval", "state")}
    assert [api.send("put", path, {"state": "paused", "seen": seen}).status_code for _retry in range(2)] == [200, 200]
    assert api.send("post", path, {"method": "take", "seen": seen}).status_code == 409


def test_a_plan_for_the_next_session_keeps_its_day(house):
    house.contract("B1")
    house.go(MONDAY, 17)
    order = house.at_desk("B1", "buy", 600, "100")
    assert open_form(house, house.dealer, "algorithm", order.pk).send(method="twap", starts="13:00").status_code == 302
    assert open_form(house, house.dealer, "algorithm", order.pk).send(interval="30").status_code == 302
    assert Strategy.objects.get().starts == at(TUESDAY, 13) > clock.now()


def test_every_edit_form_is_saved_once_as_drawn_and_then_known_to_be_stale(house):
    contract, security = house.a1, {"security": str(house.share.id)}
    for route, subject, first, second in [
        ("edit-client", [contract.client_id], {"name": "Uno"}, {"name": "Dos"}),
        ("edit-contract", [contract.id], {"commission_pct": "0.3"}, {"commission_pct": "0.4"}),
        ("person", [contract.id, contract.people.get().id], {"name": "Uno"}, {"name": "Dos"}),
        ("edit-brokerage", [], {"band_pct": "5"}, {"iva_pct": "8"}),
        ("classify", [], security | {"liquidity": "low"}, security | {"is_sic": "on"}),
    ]:
        one, other = (open_form(house, house.office, route, *subject) for _tab in range(2))
        assert [one.send(**first).status_code for _click in range(2)] == [302, 302], route
        assert STALE in other.send(**second).text, route
        assert other.send().status_code == 302, route
    assert Classification.objects.values_list("liquidity", "is_sic").get() == ("low", True)


def test_every_put_refuses_a_change_to_what_its_caller_did_not_see(house):
    api, contract = house.market.api(house.office), f"contracts/{house.a1.id}/"
    for path, same, field, values in [
        (f"clients/{house.a1.client_id}/", {"kind": "individual"}, "name", ["Cliente A1", "Uno", "Dos"]),
        (contract, {}, "commission_pct", ["0.25", "0.3", "0.4"]),
        (f"{contract}people/{house.a1.people.get().id}/", {"capacity": "holder"}, "name", ["Titular", "Uno", "Dos"]),
        ("brokerage/", {}, "band_pct", ["10", "5", "6"]),
        ("brokerage/classifications/", {"security": house.share.id}, "liquidity", ["high", "low", "none"]),
    ]:
        seen, first, second = values
        bodies = [same | {field: value, "seen": {field: seen}} for value in (first, first, second)]
        assert [api.send("put", path, body).status_code for body in bodies] == [200, 200, 409], path


def test_the_back_office_sees_which_orders_an_earlier_end_would_shorten(house):
    order = house.order("buy", 100, "99", until=end_of(WEDNESDAY))
    form = open_form(house, house.office, "edit-contract", house.a1.id)
    assert "Folio 1 · Buy 100 ACME A" in form.send(ends_on=str(MONDAY)).text
    assert house.settled(order).expires_at == end_of(WEDNESDAY)
    assert form.send(step="confirm").status_code == 302
    assert house.market.api(house.office).read(f"contracts/{house.a1.id}/")["shortened"] == [order.pk]
    assert "Shortened, as its contract" in house.market.browser(house.client).get(f"/instructions/{order.pk}/").text


def test_resume_starts_only_the_plan_that_was_seen_and_pause_stops_any(house):
    house.contract("B1")
    order, page = house.at_desk("B1", "buy", 600, "100"), house.market.browser(house.dealer)

    def plan_and_pause(method):
        algorithms.start_algorithm(by=house.dealer, order=order, method=method, starts=at(MONDAY, 13), key=key())
        page.post(reverse("steer", args=[order.pk]), {"do": "paused"})
        return re.search(r'action="([^"]*\?seen=[^"]*)"', page.get(f"/instructions/{order.pk}/").text)[1]

    stale, fresh = plan_and_pause("twap"), plan_and_pause("take")
    assert "was twap and is now take" in page.post(stale, {"do": "running"}, follow=True).text
    assert Strategy.objects.get().state == "paused"
    for _click in range(2):
        assert STALE not in page.post(fresh, {"do": "running"}, follow=True).text
    assert Strategy.objects.get().state == "running"


def test_a_slice_goes_out_only_on_the_terms_that_its_trader_saw(house):
    house.contract("B1")
    order = house.at_desk("B1", "buy", 600, "99")
    form, other = (open_form(house, house.dealer, "work", order.pk) for _tab in range(2))
    form.send(qty="200")
    house.amend(order, price="101")
    assert STALE in form.send(step="confirm").text and not order.slices.exists()
    assert [form.send(step="confirm").status_code for _click in range(2)] == [302, 302]
    assert order.slices.values_list("qty", "price").get() == (200, 101)
    assert "was 600 and is now 400" in other.send(qty="200", step="confirm").text

    api, path = house.market.api(house.dealer), f"instructions/{order.pk}/slices/"
    assert api.send("post", path, {"qty": 100, "seen": {"price": "99"}}).status_code == 409
    body = {"qty": 100, "seen": {"price": "101", "unsent": 400}}
    assert [api.send("post", path, body, "once").status_code for _retry in range(2)] == [201, 201]
    assert order.slices.count() == 2


def test_orders_are_grouped_only_as_they_were_seen(house):
    *parts, left_out = discretionary(house, 100, 200, 300)
    form, ids = open_form(house, house.dealer, "new-global-order"), [one.pk for one in parts]
    house.amend(parts[1], qty=2000)
    stale = {"orders": ids, "seen": {ids[1]: {"qty": 200}}}
    assert house.market.api(house.dealer).send("post", "global-orders/", stale).status_code == 409
    assert "Folio 2 was Buy 200 ACME A" in form.send(orders=ids).text
    house.amend(left_out, qty=30)
    assert [form.send().status_code for _click in range(2)] == [302, 302]
    assert Order.objects.get(modality="global").qty == 2100
