"""An amendment, and each of the operator's edits, applies to what its user saw."""

from decimal import Decimal
from random import Random

import pytest
from django.urls import reverse

from apps.core import idempotency
from apps.core.calendar import at
from apps.core.models import IdempotencyKey
from apps.exchange.models import Inbox, Membership, SpecialHours, VenueOrder
from apps.exchange.services import orders
from apps.participants.models import Organisation
from tests.exchange.test_trading import post
from tests.market import MONDAY, TUESDAY, key
from tests.open_form import OpenForm
from tests.races import together

STALE = "This changed after you read it"


def open_amendment(market, order):
    return OpenForm(market.browser(market.trader), reverse("amend-order", args=[order.id]))


def read(floor, order):
    floor.runner.step()
    return VenueOrder.objects.values_list("open_qty", "standing_price").get(id=order.id)


def test_lowering_a_quantity_on_a_stale_form_does_not_raise_the_order(market, floor):
    order = floor.place(market.trader, "sell", 3000, "100")
    form = open_amendment(market, order)
    floor.place(market.other_trader, "buy", 2900, "100")
    text = form.send(qty="2,000").text
    assert "Open quantity was 3,000 and is now 100" in text and "Filled quantity was 0 and is now 2,900" in text
    assert read(floor, order) == (100, 100)
    assert form.send(qty="50").status_code == 302 and read(floor, order) == (50, 100)


def test_a_fill_that_reaches_the_engine_first_stops_the_amendment(market, floor):
    order = floor.place(market.trader, "sell", 3000, "100")
    form = open_amendment(market, order)
    floor.send(market.other_trader, "buy", 2900, "100")
    assert form.send(qty="2,000").status_code == 302
    assert read(floor, order) == (100, 100)
    assert "Open quantity was 3,000 and is now 100" in form.send().text and not Inbox.objects.exists()


def test_a_new_price_on_a_stale_form_does_not_bring_a_filled_quantity_back(market, floor):
    order = floor.place(market.trader, "buy", 500, "99")
    form = open_amendment(market, order)
    floor.place(market.other_trader, "sell", 300, "99")
    assert STALE in form.send(price="99.10").text
    form.send()
    assert read(floor, order) == (200, Decimal("99.10"))


def test_a_form_sent_twice_amends_once_and_one_edited_after_back_is_stale(market, floor):
    order = floor.place(market.trader, "buy", 500, "99")
    floor.place(market.other_trader, "sell", 200, "100")
    form = open_amendment(market, order)
    form.send(price="100")
    assert read(floor, order) == (300, 100)
    assert form.send().status_code == 302 and not Inbox.objects.exists()
    assert STALE in form.send(qty="400").text and read(floor, order) == (300, 100)


def test_a_form_that_does_not_say_what_it_showed_is_shown_again(market, floor):
    order = floor.place(market.trader, "buy", 100, "99")
    assert STALE in open_amendment(market, order).send(seen="", qty="500").text and not Inbox.objects.exists()


@pytest.mark.parametrize(
    "terms",
    [
        {"type": "market"},
        {"type": "market_protected"},
        {"type": "market_to_limit"},
        {"type": "midpoint", "price": "99.5003", "min_qty": 10},
        {"type": "best_limit", "price": "99", "limit": Decimal("99.5")},
        {"type": "at_close"},
        {"price": "99", "peak": 100, "until": at(MONDAY, 12).replace(second=30)},
        {"price": "99", "until": at(TUESDAY, 12)},
    ],
    ids=lambda terms: terms.get("type", "limit"),
)
def test_an_order_of_any_type_that_has_not_moved_is_amended_and_keeps_its_place(market, floor, terms):
    floor.place(market.other_trader, "sell", 10, "100")
    order = floor.place(market.trader, "buy", 500, **terms)
    open_amendment(market, order).send(qty="300")
    assert read(floor, order)[0] == 300
    api = market.api(market.trader)
    seen = api.read(f"market/orders/{order.id}/")
    amended = post(floor, api, f"{order.id}/amend/", {"qty": 200, "seen": seen}).json()
    assert (amended["open_qty"], amended["folio"]) == (200, order.folio)


def test_the_api_holds_what_was_seen_up_to_the_engine_and_repeats_its_first_answer(market, floor):
    order, api = floor.place(market.trader, "sell", 3000, "100"), market.api(market.trader)
    path, stale = f"market/orders/{order.id}/amend/", {"qty": 2000, "seen": {"open_qty": 3000}}
    floor.send(market.other_trader, "buy", 2900, "100")
    assert api.send("post", path, stale, "a").status_code == 202 and read(floor, order) == (100, 100)
    for one in ("a", "b"):
        answer = api.send("post", path, stale, one)
        assert (answer.status_code, answer.json()["errors"][0]["code"]) == (409, "changed_meanwhile")
    assert post(floor, api, f"{order.id}/amend/", {"qty": 60, "seen": {"open_qty": 100}}, "c").json()["open_qty"] == 60
    other = api.send("post", path, {"qty": 60, "seen": {"open_qty": 60}}, "c")
    assert other.json()["errors"][0]["code"] == "idempotency_key_reused"


def test_an_amendment_that_names_nothing_seen_keeps_its_released_fingerprint(market, floor):
    order = floor.place(market.trader, "sell", 300, "100")
    market.api(market.trader).send("post", f"market/orders/{order.id}/amend/", {"qty": 200}, "a")
    assert IdempotencyKey.objects.get(key="a").fingerprint == idempotency.fingerprint("amend", order.id, [("qty", 200)])


@pytest.mark.parametrize("seed", range(3))
def test_a_reduction_never_raises_an_order_wherever_the_fills_fall(market, floor, seed):
    random = Random(seed)
    for _case in range(8):
        order = floor.place(market.trader, "sell", 3000, "100")
        wanted, taken = random.randint(1, 2999), random.randint(1, 2999)
        amendment = {"order": order, "changes": {"qty": wanted}, "seen": {"open_qty": 3000}, "key": key()}
        for step in random.sample(["amend", "fill", "run"], 3):
            if step == "amend":
                orders.amend(by=market.trader, **amendment)
            elif step == "fill":
                floor.send(market.other_trader, "buy", taken, "100", tif="ioc")
            else:
                floor.runner.step()
        assert read(floor, order)[0] in (3000 - taken, max(0, wanted - taken))
        orders.cancel(by=market.trader, order=order, key=key())


def test_each_of_the_operators_forms_is_saved_once_as_drawn_and_then_known_to_be_stale(market, floor):
    venue, listing = [floor.venue.id], [floor.listing.id]
    member = [floor.venue.id, market.trader.organisation_id]
    for route, subject, first, second in [
        ("edit-venue", venue, {"lot": "10"}, {"name": "Otra"}),
        ("edit-listing", listing, {"auction_only": "true"}, {"name": "Otra"}),
        ("member", member, {"may_short": "on"}, {"is_active": []}),
        ("pace", member, {"messages_per_second": "5"}, {"messages_per_second": "7"}),
        ("venue-limits", venue, {"filter_qty": "1,000"}, {"block_pct": "4"}),
        ("listing-limits", listing, {"filter_qty": "900"}, {"block_pct": "5"}),
        ("special-hours", venue, {"closes": "13:00", "reason": "Uno"}, {"closes": "12:00", "reason": "Dos"}),
    ]:
        one, other = (OpenForm(market.browser(market.operator), reverse(route, args=subject)) for _tab in range(2))
        assert [one.send(**first).status_code for _click in range(2)] == [302, 302], route
        assert STALE in other.send(**second).text, route
        assert other.send().status_code == 302, route
    floor.venue.refresh_from_db()
    assert (floor.venue.name, floor.venue.parameters) == ("Otra", {"lot": "10"})
    assert SpecialHours.objects.count() == 2


def test_adding_a_member_does_not_overwrite_one_that_was_added_meanwhile(market, floor):
    firm = Organisation.objects.create(code="NUEVA", name="Nueva", roles=["trader"])
    page, path = market.browser(market.operator), reverse("new-member", args=[floor.venue.id])
    terms = {"organisation": firm.id, "is_active": "on"}
    assert [page.post(path, terms | {"may_short": "on"}).status_code for _click in range(2)] == [302, 302]
    assert "already a member" in page.post(path, terms).text and Membership.objects.get(organisation=firm).may_short


def test_each_of_the_operators_routes_refuses_a_change_to_what_was_not_seen(market, floor):
    api, venue = market.api(market.operator), f"venues/{floor.venue.id}/"
    listing, member = f"listings/{floor.listing.id}/", f"{venue}members/{market.trader.organisation_id}/"
    for path, seen, first, second in [
        (venue, api.read("venues/")["results"][0], {"code": "UNO", "name": "A"}, {"code": "UNO", "name": "B"}),
        (listing, api.read(listing), {"name": "A", "parameters": {"lot": 10}}, {"name": "A"}),
        (member, {"may_short": False}, {"may_short": True}, {"is_active": False}),
        (f"{member}pace/", {"messages_per_second": None}, {"messages_per_second": 5}, {"messages_per_second": 7}),
        (f"{venue}limits/", api.read(f"{venue}limits/"), {"filter_qty": "900"}, {"block_pct": "4"}),
    ]:
        floor.place(market.other_trader, "buy", 100, "99")
        assert [api.send("put", path, first | {"seen": seen}).status_code for _retry in range(2)] == [200, 200], path
        assert api.send("put", path, second | {"seen": seen}).json()["errors"][0]["code"] == "changed_meanwhile", path

    seen = api.read(f"{listing}limits/")
    api.send("put", f"{listing}limits/", {"filter_qty": "5", "starts_on": str(TUESDAY)})
    assert api.send("put", f"{listing}limits/", {"block_pct": "4", "seen": seen}).status_code == 409
    hours = {"day": str(TUESDAY), "closes": "13:00", "reason": "Uno", "seen": {"opens": None, "closes": None}}
    assert [api.send("post", f"{venue}hours/", hours, "h").status_code for _retry in range(2)] == [201, 201]
    assert api.send("post", f"{venue}hours/", hours | {"closes": "12:00"}, "i").status_code == 409


@pytest.mark.django_db(transaction=True)
def test_of_two_edits_of_one_venue_at_once_only_one_is_saved(market, floor):
    path = reverse("edit-venue", args=[floor.venue.id])
    tabs, answers = [OpenForm(market.browser(market.operator), path) for _tab in range(2)], []
    together(
        lambda: answers.append(tabs[0].send(name="Una").status_code),
        lambda: answers.append(tabs[1].send(name="Otra").status_code),
    )
    assert sorted(answers) == [200, 302]


def test_a_venue_made_through_the_api_has_the_usual_filters_and_a_later_put_keeps_its_own(market):
    api, terms = market.api(market.operator), {"code": "DOS", "name": "Dos"}
    path = f"venues/{api.send('post', 'venues/', terms).json()['id']}/"
    limits = api.read(f"{path}limits/")
    assert [limits[f"filter_{name}"] for name in ("price_pct", "qty", "value")] == ["30", "50000000", "500000000"]
    api.send("put", f"{path}limits/", {})
    api.send("put", path, terms)
    assert api.read(f"{path}limits/")["filter_qty"] == "0"
