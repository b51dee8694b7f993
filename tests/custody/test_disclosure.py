"""What the exchange makes known, and when: rules, listings, auctions, prices and short sales."""

from datetime import timedelta
from decimal import Decimal

from apps.core.calendar import at
from apps.exchange.models import AuctionCall, VenueOrder
from apps.exchange.rules.session import Hours
from apps.exchange.rules.tickets import Ticket
from apps.exchange.services import calls, orders, specials, supervision, suspensions, venues
from tests.custody.office import last_letter
from tests.market import MONDAY, TUESDAY, WEDNESDAY, key, refused
from tests.markup import unindent
from tests.open_form import OpenForm


def test_5_013_lots_and_ticks_are_public_and_members_are_told_of_a_listing_or_a_change(office, market):
    book = office.list("NUEVA A", lot=50, offers_midpoint=False)
    assert "Starting price: 100.00. Lot: 50." in last_letter(office.out, "listed")
    public = market.browser().get("/listed/").text
    assert "NUEVA A · UNO" in public and "0.01 (0.001 up to $1.00)" in public and "Midpoint" in public
    venues.change_listing(by=office.operator, listing=book, name="Otro nombre", parameters=book.parameters)
    assert "rules_changed" not in market.notices(office.out)
    venue = {"venue": office.venue, "code": "UNO", "name": "Uno", "hours": Hours()}
    venues.save_venue(by=office.operator, parameters={"tick": "0.05", "static_pct": None}, **venue)
    assert last_letter(office.out, "rules_changed") == "They apply at once. Tick: 0.05. Static range (%): No limit."
    office.step()
    screen, rules = (unindent(market.browser(office.out).get(f"/market/{book.id}/{page}")) for page in ("", "rules/"))
    assert all(text in screen for text in ("07:30–14:00", "0.05 (0.001", "<dd>100.05</dd>")) and "07:00–07:30" in rules
    office.go(MONDAY, 15)
    assert "again from 6 Apr 2027, 07:00." in market.browser(office.out).get(f"/market/{book.id}/").text


def test_5_075_trading_by_auction_only_reaches_every_venue_and_ends_on_all(office):
    def change(**parameters):
        venues.change_listing(by=office.operator, listing=office.listing, name="ACME A", parameters=parameters)
        office.step()

    venues.change_listing(by=office.operator, listing=office.twin, name="ACME A", parameters={"lot": 10})
    change(auction_only=True, call_seconds=60)
    third = venues.save_venue(by=office.operator, code="TRES", name="Tres", hours=Hours(), parameters={})
    terms = {"symbol": "ACME A", "name": "ACME A", "kind": "equity", "reference": Decimal(100), "parameters": {}}
    assert venues.list_instrument(by=office.operator, venue=third, **terms).parameters["auction_only"]
    assert office.quote(office.twin)["phase"] == "auction"
    change()
    office.go(MONDAY, 9, 2)
    assert office.quote(office.twin)["phase"] == "continuous"
    assert office.book("ACME A", office.second).parameters == {"lot": 10}


def test_5_063_an_auction_called_ahead_starts_by_itself_unless_it_is_called_off(office, market):
    def call(hour, listing=office.listing, day=MONDAY):
        terms = {"listing": listing, "starts_at": at(day, hour), "minutes": 10, "base": Decimal(98), "reason": "Precio"}
        return AuctionCall.objects.get(id=office.do(calls.announce_auction, office.operator, **terms))

    for hour, day in ((8, MONDAY), (14, MONDAY), (10, MONDAY + timedelta(days=5))):
        with refused("start_invalid"):
            call(hour, day=day)
    held, dropped, missed = call(10), call(11), call(12)
    with refused("already_called"):
        call(10)
    assert "Starts: 5 Apr 2027, 12:00." in last_letter(office.out, "auction_called")
    assert "10:00 to 10:10 · Base price 98.00" in unindent(
        market.browser(office.out).get(f"/market/{office.listing.id}/")
    )
    answer = market.api(office.operator).send("post", f"auction-calls/{dropped.id}/withdraw/", {"reason": "Ya no"})
    assert answer.json()["state"] == "withdrawn"
    office.go(MONDAY, 10, 1)
    assert (office.quote()["phase"], office.quote()["auction_ends_at"][11:16]) == ("auction", "16:10")
    with refused("not_announced"):
        office.do(calls.withdraw_call, office.operator, call=held, reason="Tarde")
    office.go(MONDAY, 11, 1)
    assert office.quote()["phase"] == "continuous"
    office.do(suspensions.suspend, office.operator, scope="session", venue=office.venue, reason="Falla")
    office.go(MONDAY, 12, 1)
    office.go(MONDAY, 12, 10)
    assert AuctionCall.objects.get(id=missed.id).state == "missed"
    assert "was not trading" in last_letter(office.out, "auction_called_off")


def test_5_074_filters_announced_for_a_later_day_wait_for_it(office, market):
    api, path = market.api(office.operator), f"venues/{office.venue.id}/limits/"
    assert api.send("put", path, {"filter_qty": "10", "starts_on": "2027-04-04"}).status_code == 400
    api.send("put", path, {"filter_qty": "10", "starts_on": str(TUESDAY)})
    form = {"filter_qty": "500", "starts_on": str(WEDNESDAY)}
    market.browser(office.operator).post(f"/{path}", form)
    assert [one["limits"] for one in api.read(f"{path}announced/")["results"]] == [{"filter_qty": "500"}]
    assert "In force from: 7 Apr 2027." in last_letter(office.out, "limits_set")
    office.go(TUESDAY)
    assert office.place(office.alfa, "buy", 501, "99", office.book("ACME A")).status == "open"
    office.go(WEDNESDAY)
    with refused("filter_qty"):
        office.send(office.alfa, "buy", 501, "99", office.book("ACME A"))


def test_5_074_a_book_is_cleared_only_while_it_does_not_trade(office, market):
    other = office.list("OTRA A")
    sent = [office.place(office.alfa, "buy", 100, "99", book) for book in (office.listing, other, office.twin)]
    sent += [
        office.place(user, side, 10, type="at_close") for user, side in ((office.alfa, "buy"), (office.out, "sell"))
    ]

    def clear(target):
        office.do(supervision.clear_books, office.operator, target=target, reason="Contingencia")
        return [VenueOrder.objects.get(id=one.id).reason == "by_exchange" for one in sent]

    office.do(suspensions.suspend, office.operator, scope="instrument", security=office.share, reason="Falla")
    for target in (other, office.venue):
        with refused("still_trading"):
            clear(target)
    assert clear(office.listing) == [True, False, False, True, True]
    office.do(suspensions.suspend, office.operator, scope="session", venue=office.venue, reason="Falla")
    assert clear(office.venue) == [True, True, False, True, True]
    assert "Contingencia" in last_letter(office.out, "books_cleared")


def test_5_045_members_see_the_closing_books_past_trades_and_daily_prices(office, market):
    api, page, book = market.api(office.out), market.browser(office.out), office.listing.id
    office.deal(office.alfa, office.out, 100, "101")
    office.do(specials.file_block, office.alfa, listing=office.listing, qty=50_000, price=Decimal(100))
    for qty, kind in ((700, "at_close"), (600, "at_close"), (40, "day_average")):
        office.place(office.alfa, "buy", qty, type=kind)
    waiting = [tuple(one.values()) for one in api.read(f"listings/{book}/closing-books/")["results"]]
    assert waiting == [("at_close", 1300, 2, 0, 0), ("day_average", 40, 1, 0, 0)]
    assert "1,300" in page.get(f"/market/{book}/closing-books/").text
    office.go(TUESDAY)
    office.deal(office.alfa, office.out, 100, "102")
    assert api.read(f"listings/{book}/closing-books/")["results"] == []
    assert [one["qty"] for one in api.read(f"listings/{book}/trades/?kind=block")["results"]] == [50_000]
    monday = page.get(f"/market/{book}/trades/?day={MONDAY}").text
    assert "Block trade" in monday and "102.00" not in monday and "Alfa" not in monday
    days = [(one["open"], one["close"], one["volume"]) for one in api.read(f"listings/{book}/prices/")["results"]]
    assert days == [("101.00", "101.00", 50_100), ("102.00", None, 100)]
    assert "50100" in page.get(f"/market/{book}/prices.csv").text

    terms = {"listing": book, "first": str(MONDAY), "last": str(MONDAY), "requester": "Otro"}
    assert api.send("post", "certificates/", terms).json()["document"]["requester"] == "Out Ficticia"
    assert [len(market.api(user).read("certificates/")["results"]) for user in (office.out, office.alfa)] == [1, 0]


def test_5_051_short_sales_are_reported_by_purpose_and_only_a_market_maker_claims_to_be_one(office, market):
    def enable(**more):
        terms = {"organisation": office.out.organisation, "is_active": True, "may_short": True}
        venues.set_member(by=office.operator, venue=office.venue, **terms, **more)

    enable(is_market_maker=False)
    enable()
    ticket = Ticket(side="sell", qty=10, price=Decimal(101), short_for="market_maker")
    with refused("not_a_market_maker"):
        orders.place(by=office.out, listing=office.listing, ticket=ticket, key=key())
    enable(is_market_maker=True)
    for purpose in ("client", "market_maker", None):
        office.send(office.out, "sell", 10, "101", short_for=purpose)
    plain = office.place(office.out, "sell", 10, "101")
    enable(is_market_maker=False)
    answer = market.api(office.out).send("post", f"market/orders/{plain.id}/amend/", {"short_for": "market_maker"})
    assert "not_a_market_maker" in answer.text
    OpenForm(market.browser(office.out), f"/market/orders/{plain.id}/amend/").send(short="on", short_for="client")
    office.place(office.alfa, "buy", 40, "101")

    def report(user):
        return [(r["short_for"], r["qty"], r["value"]) for r in market.api(user).read("short-sales/")["results"]]

    assert report(market.auditor) == report(office.out) == [("client", 20, "2020.00"), ("market_maker", 10, "1010.00")]
    assert report(office.alfa) == []
    assert "Out Ficticia,For a client,2,20" in market.browser(office.operator).get("/short-sales/report.csv").text
