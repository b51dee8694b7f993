"""ACME's 84-day note at 7.25% on the exchange, on Friday 16 April 2027. Its trades settle on Monday."""

from datetime import date
from decimal import Decimal

import pytest

from apps.core import clock, sandbox
from apps.core.calendar import at
from apps.exchange.models import Listing, Special, VenueOrder
from apps.exchange.queries import market as books
from apps.exchange.services import specials, supervision
from tests.market import key, one_line, refused
from tests.servicing.notes import enter_daily, issue

FRIDAY, MONDAY = date(2027, 4, 16), date(2027, 4, 19)


def listed(office, day=FRIDAY, **terms):
    note = issue(office, **terms)
    office.go(day, 10)
    return office.book(note.security.symbol)


def pricing(book):
    return books.pricing(book, clock.today())


def price_at(book, rate):
    return round(pricing(book).find_price(Decimal(rate)), 4)


def order(office, book, by=None, key=None, **terms):
    body = {"listing": book.id, "side": "buy", "qty": 1000} | terms
    answer = office.market.api(by or office.out).send("post", "market/orders/", body, key)
    office.step()
    return answer.json()


def test_a_yield_becomes_a_price_that_is_never_worse_for_its_sender(office):
    book = listed(office)
    # Three coupons of 0.563889 at 7.40% are worth 100.211576 with 16 days to the first, and 0.241667 has accrued.
    assert pricing(book).find_price(Decimal("7.40")) == Decimal("99.969909")
    bid = order(office, book, **{"yield": "7.40"})
    ask = order(office, book, office.alfa, side="sell", **{"yield": "7.40"})
    assert (bid["price"], ask["price"]) == ("99.9699", "99.97")

    office.market.api(office.out).send("post", f"market/orders/{bid['id']}/amend/", {"yield": "7.39"})
    office.step()
    assert VenueOrder.objects.get(id=bid["id"]).filled == 1000


def test_a_retry_on_another_day_gets_its_first_order(office):
    book = listed(office)
    first = order(office, book, key="k", **{"yield": "7.40"})
    office.go(MONDAY, 10)
    assert order(office, book, key="k", **{"yield": "7.40"})["id"] == first["id"]
    assert order(office, book, key="k", **{"yield": "7.41"})["errors"][0]["code"] == "idempotency_key_reused"


@pytest.mark.parametrize(
    ("terms", "error"),
    [
        ({"spread": "0.2"}, ("quoted_by_yield", "spread")),
        ({"yield": "7", "price": "100"}, ("one_figure", "yield")),
        ({"yield": "9000"}, ("no_price", "yield")),
    ],
)
def test_a_mistake_names_its_field(office, terms, error):
    [found] = order(office, listed(office), **terms)["errors"]
    assert (found["code"], found["attr"]) == error


def test_a_share_has_no_yield(office):
    assert order(office, office.listing, **{"yield": "7"})["errors"][0]["code"] == "not_a_note"


@pytest.mark.parametrize(
    ("rate", "phase"),
    [("8.24", "continuous"), ("6.26", "continuous"), ("8.26", "auction"), ("6.24", "auction"), ("10.26", "suspended")],
)
def test_a_notes_ranges_are_100_and_300_basis_points(office, rate, phase):
    book = listed(office)
    office.send(office.alfa, "sell", 1000, price_at(book, rate), book)
    office.send(office.out, "buy", 1000, price_at(book, rate), book)
    office.step()
    assert office.quote(book)["phase"] == phase


def test_a_floater_with_21_days_left_cannot_be_crossed_or_blocked_at_96(office, market):
    enter_daily(market, "7.00", date(2027, 3, 22), last=date(2027, 4, 2))
    book = listed(office, date(2027, 4, 7), rate="0.30", reference="tiie_fondeo", days=28)
    sandbox.travel_to(at(date(2027, 4, 13), 9))
    enter_daily(market, "7.00", date(2027, 4, 5))
    office.go(date(2027, 4, 13), 10)
    terms = {"listing": Listing.objects.get(id=book.id), "qty": 100_000, "price": Decimal(96)}
    assert pricing(book).yield_at(terms["price"]) > 75
    assert Special.objects.get(id=office.do(specials.file_cross, office.alfa, **terms)) and not book.trades.exists()
    with refused("too_far"):
        specials.file_block(by=office.alfa, key=key(), **terms)

    for route in ("crosses/", "blocks/"):
        market.api(office.alfa).send("post", route, {"listing": book.id, "qty": 100_000, "spread": "0.45"})
        office.step()
    assert [round(pricing(book).spread_at(trade.price), 2) for trade in book.trades.all()] == [Decimal("0.45")] * 2


def test_a_block_that_is_accepted_after_the_ranges_have_moved_does_not_print(office):
    book = listed(office)
    terms = {"listing": book, "qty": 100_000, "price": price_at(book, "8.20"), "side": "sell"}
    block_id = office.do(specials.file_block, office.alfa, counterpart=office.out.organisation, **terms)
    office.deal(office.out, office.alfa, 1000, price_at(book, "6.50"), book)
    office.do(specials.answer_special, office.out, special=Special.objects.get(id=block_id), is_accepted=True)
    assert book.trades.count() == 1


def test_a_discount_note_that_has_not_traded_for_weeks_still_trades_at_its_yield(office):
    book = listed(office, date(2027, 6, 16), basis="discount")
    assert office.deal(office.out, office.alfa, 1000, price_at(book, "7.90"), book)
    office.go(date(2027, 6, 24), 10)
    quote = office.quote(book)
    edges = [pricing(book).yield_at(Decimal(quote[name])) for name in ("low_limit", "high_limit")]
    assert [round(edge, 1) for edge in edges] == [Decimal("8.9"), Decimal("6.9")]


def test_the_operator_changes_the_ranges_and_they_outlast_a_restart(office):
    book = listed(office)
    supervision.set_limits(by=office.operator, target=book.venue, given={"note_dynamic_bp": Decimal(20)})
    office.work(1)
    low = office.quote(book)["low_limit"]
    assert round(pricing(book).yield_at(Decimal(low)), 2) == Decimal("7.45")
    office.runner.save()
    office.runner.load()
    office.send(office.out, "buy", 1000, "99", book)
    office.step()
    assert office.quote(book)["low_limit"] == low


def test_a_note_that_was_listed_before_there_were_such_ranges_gets_them(office):
    book = listed(office)
    before = office.quote(book)["low_limit"]
    Listing.objects.update(first_rate=None, ranged_on=None)
    office.work(1)
    assert (office.quote(book)["low_limit"], Listing.objects.get(id=book.id).first_rate) == (before, Decimal("7.25"))


@pytest.mark.parametrize("path", ["/market/%d/", "/crosses/new/", "/blocks/new/"])
def test_each_review_shows_the_yield_the_price_the_interest_and_the_cash(office, market, path):
    book = listed(office)
    path = path % book.id if "%" in path else path
    page = market.browser(office.alfa)
    typed = {"listing": book.id, "side": "buy", "type": "limit", "qty": "100000", "rate": "7.40", "key": "k"}
    review = page.post(path, typed | {"step": "review"})
    text = one_line(review.text)
    assert [part for part in ("7.4000%", "99.9699", "$24,166.70", "$10,021,156.70") if part not in text] == []

    reviewed = {field.name: field.value() or "" for field in review.context["form"]} | {"step": "confirm"}
    assert "now gives another price" in page.post(path, reviewed | {"rate_price": "99.9"}).text
    assert page.post(path, reviewed).status_code == 302
    assert "either the rate or the price" in page.post(path, typed | {"price": "100", "step": "review"}).text
