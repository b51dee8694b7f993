"""What a repayment does to a note's order book, and how a note in UDIs trades in pesos."""

from datetime import date
from decimal import Decimal

from apps.core import sandbox
from apps.core.calendar import at
from apps.custody.models import Call, Settlement
from apps.custody.services import ledger, securities
from apps.exchange.models import VenueOrder
from apps.exchange.services import listings
from apps.notes.rules.terms_text import read_terms
from tests.custody.test_floating import enter
from tests.market import MONDAY, M, refused

NOTE = "ACME 27"
# It repays a quarter on Monday 3 May, so Friday 30 April is the first day that trades without it.
AMORTISING = {"coupon_days": 28, "amortisation": [{"period": 1, "percent": "25"}]}


def list_note(office, market, price="100", **terms):
    terms = read_terms({"issue_date": str(MONDAY), "days": 728, "rate": "9"} | terms)
    cebur = securities.register_note(symbol=NOTE, issuer=market.issuer.organisation, terms=terms)
    listings.list_everywhere(cebur.security, Decimal(price))
    ledger.lock_all()
    ledger.move("issue", "issue", NOTE, (ledger.outside().id, office.account(office.alfa).id, cebur.pk, 10_000))
    for user in (office.out, market.issuer):
        office.give(user, 20 * M)
    office.work()
    return cebur


def test_an_order_at_the_old_face_is_cancelled_before_it_can_trade_at_the_new(office, market):
    list_note(office, market, "101", **AMORTISING)
    office.go(date(2027, 4, 29))
    book = office.book(NOTE)
    stale = office.send(office.out, "buy", 1000, "101", book, until=at(date(2027, 5, 10), 12))
    office.step()
    assert VenueOrder.objects.get(id=stale).status == "open"

    sandbox.travel_to(at(date(2027, 4, 30), 9))
    with refused("being_adjusted"):
        office.send(office.alfa, "sell", 1000, "76", book)
    office.work()
    assert VenueOrder.objects.get(id=stale).status == "cancelled"
    assert [office.quote(office.book(NOTE, venue))["last"] for venue in (office.venue, office.second)] == ["75.75"] * 2
    assert "Outstanding face" in market.browser(office.out).get(f"/market/{book.id}/").text

    office.deal(office.out, office.alfa, 1000, "75.75", office.book(NOTE))
    office.go(date(2027, 5, 3))
    assert office.held(office.out) == {"MXN": "19924250.00", NOTE: 1000}
    assert office.quote(book)["last"] == "75.75"


def test_a_part_call_adjusts_the_book_and_a_whole_one_stops_it(office, market):
    cebur = list_note(office, market, call_premiums=[{"since": "2027-04-06", "percent": "0"}])
    Call.objects.create(note=cebur, day=date(2027, 4, 14), percent=40)
    office.go(date(2027, 4, 13))
    assert office.quote(office.book(NOTE))["last"] == "60.00"
    Call.objects.create(note=cebur, day=date(2027, 4, 21), percent=100)
    sandbox.travel_to(at(date(2027, 4, 20), 9))
    with refused("delisted"):
        office.send(office.out, "buy", 1000, "60", office.book(NOTE))


def test_a_note_in_udis_trades_in_pesos_with_accrued_interest_at_the_settlement_dates_udi(office, market):
    list_note(office, market, "850", currency="UDI", rate="5")
    office.go(date(2027, 4, 15))
    book = office.book(NOTE)
    with refused("no_fixing"):
        office.send(office.out, "buy", 1000, "850", book)
    enter(market, date(2027, 4, 16), "8.500000", "udi")
    # At par, 100 UDIs. Eleven days at 5% are 0.152778 UDIs, and 1,000 × 0.152778 × 8.5 = 1,298.613.
    assert market.api(office.out).read(f"listings/{book.id}/yield/?price=850")["rate"][:4] == "4.99"
    office.deal(office.out, office.alfa, 1000, "850", book)
    office.work()
    assert Settlement.objects.get(kind="trade").cash == 851_298_61
