"""Special trades and supervision, through their services (5.037 to 5.075)."""

from datetime import date, time, timedelta
from decimal import Decimal

from apps.core import clock, sandbox
from apps.core.calendar import BankCalendar, at
from apps.core.signing import signature_holds
from apps.exchange.models import Flag, Membership, Special, Suspension, Trade, VenueOrder
from apps.exchange.services import calls, orders, specials, supervision, suspensions, venues, watch
from tests.custody.office import last_letter, open_lines
from tests.market import MONDAY, TUESDAY, key, pdf_text, refused


def phases(office):
    return [office.quote(book)["phase"] for book in (office.listing, office.twin)]


def states(office, route):
    return [(one["state"], one["reason"]) for one in office.market.api(office.alfa).read(f"{route}/")["results"]]


def test_5_037_a_cross_is_the_members_own_fill_and_settles_what_it_took_from_others(office, market):
    office.place(office.out, "sell", 300, "99.90")
    office.do(specials.file_cross, office.alfa, listing=office.listing, qty=1000, price=Decimal(100))
    office.do(specials.file_cross, office.alfa, listing=office.listing, qty=1000, price=Decimal(106))
    office.work()
    assert states(office, "crosses") == [("done", None), ("rejected", "cross_invalid")]
    assert [line[2:4] for line in open_lines()] == [(300, "29970.00"), (700, "70000.00")]
    assert market.api(office.out).read("crosses/")["results"] == []


def test_5_057_a_block_is_large_near_the_price_and_needs_its_counterpart_that_day(office):
    terms = {"listing": office.listing, "qty": 50_000, "side": "sell", "counterpart": office.out.organisation}
    with refused("too_small"):
        office.do(specials.file_block, office.alfa, price=Decimal("99.99"), **terms)
    with refused("too_far"):
        office.do(specials.file_block, office.alfa, price=Decimal("103.01"), **terms)
    good, _stale = (
        Special.objects.get(id=office.do(specials.file_block, office.alfa, price=Decimal(p), **terms))
        for p in ("103", "100")
    )
    for by in (office.alfa, office.operator):
        with refused("forbidden"):
            office.do(specials.answer_special, by, special=good, is_accepted=True)
    office.do(specials.answer_special, office.out, special=good, is_accepted=True)
    with refused("not_on_offer"):
        office.do(specials.answer_special, office.out, special=good, is_accepted=True)
    trade = Trade.objects.get()
    assert (trade.kind, trade.seller, trade.buyer, office.quote()["last"]) == (
        "block",
        office.alfa.organisation,
        office.out.organisation,
        "100.00",
    )
    office.go(TUESDAY)
    assert states(office, "blocks") == [("done", None), ("lapsed", None)]


def test_5_055_a_registration_prints_at_any_price_once_its_authorisation_is_checked(office):
    office.place(office.out, "buy", 100, "99")
    filed = office.do(
        specials.file_registration, office.alfa, listing=office.listing, qty=500, price=Decimal(60), reference="153/9"
    )
    assert not Trade.objects.exists()
    office.do(specials.answer_special, office.operator, special=Special.objects.get(id=filed), is_accepted=True)
    assert list(Trade.objects.values_list("kind", "qty", "sets_price")) == [("registration", 500, False)]


def test_a_declined_block_prints_nothing_and_its_proposer_is_told(office):
    terms = {"listing": office.listing, "qty": 50_000, "side": "sell", "counterpart": office.out.organisation}
    block = Special.objects.get(id=office.do(specials.file_block, office.alfa, price=Decimal(100), **terms))
    office.do(specials.answer_special, office.out, special=block, is_accepted=False)
    assert not Trade.objects.exists() and "Quantity: 50,000." in last_letter(office.alfa, "special_declined")


def test_5_074_the_operator_cancels_all_of_one_members_orders_and_says_why(office):
    for trader, price in ((office.alfa, "99"), (office.alfa, "98"), (office.out, "97")):
        office.place(trader, "buy", 100, price)
    member = Membership.objects.get(venue=office.venue, organisation=office.alfa.organisation)
    office.do(supervision.cancel_orders, office.operator, member=member, reason="Enlace caído")
    assert [order.is_working for order in VenueOrder.objects.order_by("id")] == [False, False, True]
    assert "Reason: Enlace caído." in last_letter(office.alfa, "orders_purged")


def test_5_053_an_exception_trade_is_at_a_periods_average_and_only_in_a_tracker(office):
    listed = {"symbol": "INDICE", "name": "Índice", "kind": "tracker", "reference": Decimal(100), "parameters": {}}
    tracker = venues.list_instrument(by=office.operator, venue=office.venue, **listed)
    for qty, price in ((100, "100"), (200, "101"), (5, "104")):
        office.deal(office.alfa, office.out, qty, price, tracker)
    office.go(MONDAY, 10)
    terms = {
        "listing": tracker,
        "qty": 1000,
        "starts": at(MONDAY, 9),
        "ends": at(MONDAY, 10),
        "reference": "Creación",
        "average": "simple",
    }
    for code, change in [
        ("not_a_tracker", {"listing": office.listing}),
        ("period_invalid", {"ends": at(MONDAY, 11)}),
        ("no_average", {"starts": at(MONDAY, 9, 30)}),
        ("not_the_average", {"price": Decimal(100)}),
        ("too_large", {"qty": 5_000_000}),
    ]:
        with refused(code):
            office.do(specials.file_exception, office.alfa, **terms | change)
    for average in ("weighted", "simple"):
        office.do(specials.file_exception, office.alfa, **terms | {"average": average})
    assert [str(one.price) for one in Trade.objects.filter(kind="exception").order_by("id")] == ["100.6667", "100.5000"]


def suspend(office, scope, **target):
    return Suspension.objects.get(
        id=office.do(suspensions.suspend, office.operator, scope=scope, reason="Aviso", **target)
    )


def lift(office, suspension):
    suspensions.lift(by=office.operator, suspension=suspension)
    office.step()


def test_5_075_a_suspension_reaches_the_other_venue_and_outlasts_that_of_the_session(office, market):
    instrument = suspend(office, "instrument", security=office.share)
    assert phases(office) == ["suspended"] * 2
    assert all("market_suspended" in market.notices(user) for user in (office.out, market.issuer))
    session = suspend(office, "session", venue=office.venue)
    newcomer = office.list("NUEVA A")
    with refused("already_suspended"):
        suspend(office, "session", venue=office.venue)
    lift(office, instrument)
    assert (phases(office), office.quote(newcomer)["phase"]) == (["suspended", "auction"], "suspended")
    lift(office, session)
    assert (phases(office), office.quote(newcomer)["phase"]) == (["auction"] * 2, "auction")


def test_5_075_a_static_breach_and_the_closing_price_reach_the_other_venue(office):
    office.deal(office.alfa, office.out, 100, "103", office.twin)
    office.go(MONDAY, 15)
    office.go(TUESDAY)
    assert [office.quote(book)["reference"] for book in (office.listing, office.twin)] == ["103.00"] * 2
    office.send(office.out, "sell", 100, "130")
    office.place(office.alfa, "buy", 100, "130")
    office.work()
    assert phases(office) == ["suspended"] * 2 and Suspension.objects.get().cause == "static_range"


def test_5_074_a_suspended_member_loses_its_orders_there_and_others_do_not_hear(office, market):
    here, there = office.place(office.alfa, "buy", 100, "99"), office.place(office.alfa, "buy", 100, "99", office.twin)
    suspension = suspend(office, "member", venue=office.venue, organisation=office.alfa.organisation)
    assert [VenueOrder.objects.get(id=one.id).reason for one in (here, there)] == ["by_exchange", ""]
    with refused("member_suspended"):
        office.send(office.alfa, "buy", 100, "99")
    assert market.api(office.out).read("suspensions/")["results"] == []
    assert "market_suspended" not in market.notices(office.out)
    lift(office, suspension)
    assert office.place(office.alfa, "buy", 100, "99").status == "open"


def test_5_061_5_065_5_074_an_auction_is_called_voided_and_freed_by_cancelling_an_order(office, market):
    office.do(
        calls.call_auction,
        office.operator,
        listing=office.book("ACME A"),
        minutes=10,
        base=Decimal(100),
        reason="Precio",
    )
    wrong = office.place(office.alfa, "buy", 100, "110")
    office.place(office.out, "sell", 100, "100")
    office.do(calls.void_auction, office.operator, listing=office.book("ACME A"), reason="Desequilibrio")
    office.work()
    assert phases(office) == ["suspended"] * 2
    member = Membership.objects.get(venue=office.venue, organisation=office.alfa.organisation)
    office.do(supervision.cancel_orders, office.operator, member=member, order=wrong, reason="A su solicitud")
    lift(office, Suspension.objects.get())
    office.go(MONDAY, 9, 30)
    assert phases(office) == ["continuous"] * 2 and not Trade.objects.exists()
    assert {"auction_called", "auction_void", "order_purged"} <= set(market.notices(office.alfa))


def hours(office, day=TUESDAY, opens=None, closes=None, **more):
    office.do(
        supervision.set_hours,
        office.operator,
        venue=office.venue,
        day=day,
        opens=opens,
        closes=closes,
        reason="Falla",
        **more,
    )


def test_5_074_a_deferred_opening_keeps_the_pre_opening_and_the_day_may_end_early(office):
    with refused("too_late"):
        hours(office, MONDAY, opens=time(10))
    office.go(TUESDAY, 7, 10)
    order = office.place(office.alfa, "buy", 100, "99")
    hours(office, opens=time(9), closes=time(12))
    office.go(TUESDAY, 8, 59)
    assert phases(office) == ["preopen", "continuous"]
    office.go(TUESDAY, 9)
    assert phases(office) == ["continuous"] * 2 and VenueOrder.objects.get(id=order.id).status == "open"
    hours(office, opens=time(10), kind="equity")
    with refused("special_hours"):
        office.send(office.alfa, "buy", 100, "99")
    office.go(TUESDAY, 12, 30)
    assert phases(office) == ["closed", "continuous"]


def test_5_074_filters_refuse_a_price_a_volume_and_a_value_also_in_an_amendment(office):
    given = {"filter_price_pct": Decimal(10), "filter_qty": Decimal(1000), "filter_value": Decimal(95_000)}
    supervision.set_limits(by=office.operator, target=office.venue, given=given)
    book = office.book("ACME A")
    for code, qty, price in [("filter_price", 1, "89.99"), ("filter_qty", 1001, "90"), ("filter_value", 951, None)]:
        with refused(code):
            office.send(office.alfa, "buy", qty, price, book, type="limit" if price else "market")
    order = office.place(office.alfa, "buy", 1000, "90", book)
    with refused("filter_value"):
        orders.amend(by=office.alfa, order=order, changes={"price": Decimal(96)}, key=key())
    supervision.set_limits(by=office.operator, target=book, given={"filter_price_pct": Decimal(0)})
    assert office.place(office.alfa, "buy", 1, "1", office.book("ACME A")).status == "open"


def test_5_074_a_member_past_its_messages_a_second_gets_429_and_can_still_cancel(office, market, monkeypatch):
    monkeypatch.setattr("apps.exchange.queries.orders.LONGEST_WAIT", 0)
    member = Membership.objects.get(venue=office.venue, organisation=office.alfa.organisation)
    supervision.set_pace(by=office.operator, member=member, messages_per_second=2)
    api, order = market.api(office.alfa), {"listing": office.listing.id, "side": "buy", "qty": 1, "price": "99"}

    def send(second):
        sandbox.travel_to(at(MONDAY, 10) + timedelta(seconds=second, milliseconds=1))
        return api.send("post", "market/orders/", order).status_code

    assert [send(second) for second in (0, 0, 0, 1)] == [202, 202, 429, 202]
    assert api.send("post", f"market/orders/{VenueOrder.objects.latest('id').id}/cancel/").status_code == 202


def test_5_061_5_075_unusual_volume_and_an_idle_security_are_flagged_once(office, market):
    office.list("QUIETA A")
    for count in range(5):
        office.go(BankCalendar().shift(MONDAY, count))
        office.deal(office.alfa, office.alfa, 100, "100")
    office.go(date(2027, 4, 12))
    office.deal(office.alfa, office.alfa, 300, "100")
    watch.sweep()
    assert not Flag.objects.exists()
    office.deal(office.alfa, office.alfa, 1, "100", office.twin)
    for day in (clock.today(), clock.today(), date(2027, 5, 3)):
        sandbox.travel_to(at(day, 12))
        watch.sweep()
    assert list(Flag.objects.values_list("kind", "volume", "usual")) == [("volume", 301, 100)]
    assert market.notices(market.issuer) == ["unusual_volume"]
    for day in (4, 5):
        sandbox.travel_to(at(date(2027, 5, day), 12))
        watch.sweep()
    assert [str(flag.security) for flag in Flag.objects.filter(kind="idle")] == ["QUIETA A"]
    assert "No trade in 20 business days" in market.browser(office.operator).get("/supervision/").text


def test_5_074_a_certificate_of_prices_is_signed_and_reads_as_a_pdf(office, market):
    for qty, price in ((100, "101"), (300, "103"), (5, "99"), (100, "102")):
        office.deal(office.alfa, office.out, qty, price)
    office.go(TUESDAY)
    api, terms = (
        market.api(office.operator),
        {"listing": office.listing.id, "first": "2027-04-01", "last": "2027-04-06"},
    )
    issued = api.send("post", "certificates/", terms | {"requester": "Juzgado <Ficticio>"}).json()
    assert signature_holds(issued["document"])
    text = pdf_text(api.get(f"/api/v1/certificates/{issued['id']}.pdf").content)
    assert "Juzgado <Ficticio>" in text and "101.00 103.00 101.00 102.00 102.40 505 4" in text
