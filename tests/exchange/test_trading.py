import re
from decimal import Decimal

import pytest

from apps.core import numbers
from apps.core.calendar import at
from apps.core.models import AuditEntry
from apps.core.refusals import Refusal
from apps.exchange.models import Inbox, Listing, VenueOrder
from apps.exchange.services import suspensions, venues
from apps.participants.models import Organisation
from tests.market import MONDAY, TUESDAY, refused
from tests.markup import unindent
from tests.open_form import OpenForm


def post(floor, api, path, body=None, key="k"):
    """The first try finds the runner not yet done. The retry, which must add nothing, gets its answer."""
    first = api.send("post", f"market/orders/{path}", body, key)
    if first.status_code != 202:
        return first
    assert floor.runner.step()[0] == 1
    answer = api.send("post", f"market/orders/{path}", body, key)
    assert not Inbox.objects.exists()
    return answer


def test_an_order_is_placed_filled_amended_and_cancelled_over_the_api(market, floor):
    api, ticket = market.api(market.trader), {"listing": floor.listing.id, "side": "buy", "qty": 500, "price": "99.50"}
    floor.place(market.other_trader, "sell", 200, "99.40")
    answer = post(floor, api, "", ticket)
    order = answer.json()
    assert (answer.status_code, order["status"], order["filled"], order["open_qty"]) == (201, "open", 200, 300)
    assert api.send("post", "market/orders/", ticket | {"qty": 1}, "k").status_code == 409
    [fill] = api.read("market/fills/")["results"]
    assert (fill["price"], fill["buy_order"], fill["sell_order"]) == ("99.40", order["id"], None)

    changes = {"price": "99.45", "until": at(TUESDAY, 12).isoformat()}
    amended = post(floor, api, f"{order['id']}/amend/", changes, "a").json()
    assert (amended["price"], amended["until"]) == ("99.45", changes["until"]) and amended["folio"] > order["folio"]
    refusal = post(floor, api, f"{order['id']}/amend/", {"price": "99.455"}, "b")
    assert (refusal.status_code, refusal.json()["errors"][0]["code"]) == (409, "off_tick")
    assert post(floor, api, f"{order['id']}/cancel/", key="c").json()["status"] == "cancelled"
    assert api.read("market/orders/?working=true")["results"] == []
    trail = (
        AuditEntry.objects.filter(detail__contains={"order": str(order["id"])})
        .order_by("id")
        .values_list("actor", "action")
    )
    assert list(trail) == [(market.trader.username, f"order_{what}_sent") for what in ("amend", "amend", "cancel")]


@pytest.mark.parametrize(
    ("terms", "status", "code"),
    [
        ({"price": "99.505"}, 400, "off_tick"),
        ({"price": "1e3"}, 400, "not_a_decimal"),
        ({"price": "99999999999999999999"}, 400, "price_invalid"),
        ({"type": "market", "price": "99"}, 400, "not_for_type"),
        ({"type": "market_to_limit"}, 409, "no_opposite"),
        ({"price": "101", "side": "sell", "short": True}, 409, "short_not_enabled"),
        ({"price": "99", "until": "2027-06-01T10:00:00-06:00"}, 409, "until_invalid"),
    ],
)
def test_a_refusal_has_its_code_and_both_languages(market, floor, terms, status, code):
    api, ticket = market.api(market.trader), {"listing": floor.listing.id, "side": "buy", "qty": 100} | terms
    answer = post(floor, api, "", ticket)
    api.defaults["HTTP_ACCEPT_LANGUAGE"] = "es"
    english, spanish = answer.json()["errors"][0], api.send("post", "market/orders/", ticket, "k").json()["errors"][0]
    assert (answer.status_code, english["code"], spanish["code"]) == (status, code, code)
    assert english["detail"] != spanish["detail"]


def test_hidden_volume_and_other_members_orders_reach_nobody(market, floor):
    other, listing = market.other_trader, floor.listing.id
    hidden = [
        floor.place(other, "buy", 73_900, "99.90", peak=4_000),
        floor.place(other, "sell", 61_700, type="midpoint"),
    ]
    floor.place(market.trader, "sell", 300, "99.90")
    suspensions.set_for_listing(by=market.operator, listing=floor.listing, is_suspended=True)
    suspensions.set_for_listing(by=market.operator, listing=floor.listing, is_suspended=False)
    floor.place(other, "sell", 80_000, "99.90", peak=4_000)
    api, page = market.api(market.trader), market.browser(market.trader)
    quote = api.read(f"listings/{listing}/")["quote"]
    assert (quote["phase"], quote["indicative"], quote["bids"]) == (
        "auction",
        "99.90",
        [{"price": "99.90", "qty": 3700}],
    )
    paths = ["listings/", f"listings/{listing}/trades/", "market/orders/", "market/fills/"]
    texts = [str(api.read(path)) for path in paths] + [page.get(f"/market/{listing}/").text]
    for secret in ("73,900", "73900", "73,600", "73600", "69600", "61,700", "61700", other.organisation.name):
        assert not any(secret in text for text in texts)
    assert {api.get(f"/api/v1/market/orders/{order.id}/").status_code for order in hidden} == {404}


def test_a_former_member_enters_nothing_and_can_still_cancel(market, floor):
    order, trader = floor.place(market.trader, "buy", 100, "99"), market.trader
    terms = {"organisation": trader.organisation, "is_active": False, "may_short": False}
    venues.set_member(by=market.operator, venue=floor.venue, **terms)
    floor.runner.step()
    with refused("not_a_member"):
        floor.send(trader, "buy", 100, "99")
    assert post(floor, market.api(trader), f"{order.id}/cancel/").json()["status"] == "cancelled"


def test_the_ticket_reviews_then_sends_once_and_drops_fields_of_other_types(market, floor):
    page, url = market.browser(market.trader), f"/market/{floor.listing.id}/"
    ticket = {
        "side": "buy",
        "type": "limit",
        "qty": "1,500",
        "price": "110",
        "limit": "5",
        "mode": "active",
        "key": "k",
    }
    ticket |= {"validity": "dated", "day": str(MONDAY)}
    review = page.post(url, ticket).text
    assert "$165,000.00" in review and "outside the range" in review and not VenueOrder.objects.exists()
    page.post(url, ticket | {"step": "send"})
    page.post(url, ticket | {"step": "send"})
    floor.runner.step()
    order = VenueOrder.objects.get()
    assert (order.qty, order.limit, order.mode, order.status) == (1500, None, "", "open")
    floor.at(14)
    assert VenueOrder.objects.get().reason == "expired"


def test_a_venue_is_set_up_through_its_pages(market):
    page = market.browser(market.operator)
    venue = {name: value for name, value in page.get("/venues/new/").context["form"].initial.items() if value}
    venue |= {"code": "dos", "name": "Dos", "partitions": 1}
    assert "unknown or out of range" in page.post("/venues/new/", venue | {"tick": "0.03"}).text
    page.post("/venues/new/", venue | {"static_pct": "0", "auction_only": "true"})
    [saved] = market.api(market.operator).read("venues/")["results"]
    listing = {"symbol": "papel 1", "name": "Papel", "kind": "cebur", "reference": "99.4512", "lot": "10"}
    page.post(f"/venues/{saved['id']}/listings/new/", listing)
    page.post(f"/venues/{saved['id']}/members/new/", {"organisation": market.trader.organisation_id, "is_active": "on"})
    [listed] = market.api(market.trader).read("listings/")["results"]
    rules = [listed["rules"][name] for name in ("tick", "lot", "static_pct", "auction_only")]
    assert (listed["symbol"], rules, listed["quote"]) == ("PAPEL 1", ["0.0001", 10, None, True], None)
    assert "Being listed" in market.browser(market.trader).get("/", follow=True).text


def test_each_empty_state_links_to_the_next_step_up_to_a_funded_member(market):
    page = market.browser(market.operator)

    def follow(path, words):
        """Where the link with these words leads."""
        return re.search(rf'href="([^"]+)">{words}', unindent(page.get(path, follow=True)))[1]

    new = follow("/market/", "New venue")
    venue = {name: value for name, value in page.get(new).context["form"].initial.items() if value}
    page.post(new, venue | {"code": "uno", "name": "Uno", "partitions": 1})
    listing = {"symbol": "acme a", "name": "Acme", "kind": "equity", "issuer": market.issuer.organisation_id}
    page.post(follow("/venues/", "List an instrument"), listing | {"reference": "10"})
    assert Listing.objects.get().security.issuer == market.issuer.organisation
    assert Listing.objects.get().venue.limits["filter_price_pct"] == "30"
    Organisation.objects.update(roles=["operator"])
    member = follow("/venues/", "Add a member")
    assert follow(member, "First add an organisation") == "/organisations/new/"
    firm = Organisation.objects.create(code="NUEVA", name="Nueva", roles=["trader"])
    page.post(member, {"organisation": firm.id, "is_active": "on"})
    assert "Nueva</option>" not in page.get(member).text
    assert follow("/venues/", "Invite its first trader") == f"/organisations/{firm.id}/invite/"
    account = page.post(follow("/venues/", "Fund its account"), {"organisation": firm.id})["Location"]
    page.post(follow(account, "Record a deposit"), {"key": "k", "amount": "100", "memo": "SPEI", "step": "confirm"})
    assert follow("/venues/", "Account") == account


def test_prices_and_quantities_are_never_guessed():
    assert [numbers.read_price(text) for text in ("1,250.50", "$0,995", "99,5")] == [1250.5, Decimal("0.995"), 99.5]
    for read, text in (
        (numbers.read_price, "1,250"),
        (numbers.read_quantity, "1.500"),
        (numbers.read_quantity, "1,50"),
    ):
        with pytest.raises(Refusal):
            read(text)


def test_an_amendment_that_fills_at_once_is_recorded_with_its_new_price(market, floor):
    floor.place(market.other_trader, "sell", 100, "101")
    order = floor.place(market.trader, "buy", 100, "99")
    amended = post(floor, market.api(market.trader), f"{order.id}/amend/", {"price": "101"}).json()
    assert (amended["status"], amended["price"]) == ("filled", "101.00")
    assert (
        "No such order is open"
        in market.browser(market.trader).get(f"/market/orders/{order.id}/amend/", follow=True).text
    )


def test_emptying_a_protection_on_the_page_is_refused_and_not_ignored(market, floor):
    order, page = floor.place(market.trader, "buy", 100, "100", type="midpoint"), market.browser(market.trader)
    answer = OpenForm(page, f"/market/orders/{order.id}/amend/").send(price="", qty="90")
    assert "can be changed but not removed" in answer.text and not Inbox.objects.exists()


@pytest.mark.parametrize(("value", "status"), [(7.5, 201), ("a\0", 400), ("101", 400)])
def test_a_listings_parameters_are_checked_before_they_are_stored(market, floor, value, status):
    listing = {"venue": floor.venue.id, "symbol": "NEW A", "name": "New", "kind": "equity", "reference": "10"}
    answer = market.api(market.operator).send("post", "listings/", listing | {"parameters": {"static_pct": value}})
    assert answer.status_code == status


def test_a_members_orders_and_fills_are_found_by_symbol_and_day(market, floor):
    other, made = floor.list("OTRA B"), {}
    for day in (MONDAY, TUESDAY):
        floor.at(10, day=day)
        for listing in (floor.listing, other):
            floor.place(market.other_trader, "sell", 100, "100", listing)
            made[day, listing] = floor.place(market.trader, "buy", 100, "100", listing).id
    api, page = market.api(market.trader), market.browser(market.trader)
    for query, wanted in (
        ("symbol=otra", [made[TUESDAY, other], made[MONDAY, other]]),
        (f"symbol=ACME A&day={MONDAY}", [made[MONDAY, floor.listing]]),
        (f"day={TUESDAY}", [made[TUESDAY, other], made[TUESDAY, floor.listing]]),
        ("symbol=%25", []),
        ("symbol=", [*made.values()][::-1]),
    ):
        assert [one["id"] for one in api.read(f"market/orders/?{query}")["results"]] == wanted[::-1]
        assert len(api.read(f"market/fills/?{query}")["results"]) == len(wanted)
        assert [one.id for one in page.get(f"/market/orders/?{query}").context["page"]] == wanted
        assert [
            one.order for one, _recourse in page.get(f"/market/orders/?show=fills&{query}").context["fills"]
        ] == wanted
    assert "Nothing matches." in page.get("/market/orders/?symbol=NADA").text
    assert page.get("/market/orders/?day=31/02/2027&symbol=%00").context["form"].errors.keys() == {"day", "symbol"}
    assert api.get("/api/v1/market/fills/?day=9999-12-31").status_code == 400
