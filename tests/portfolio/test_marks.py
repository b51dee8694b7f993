"""Which price stands for a note. ACME 27 pays 8% every 182 days from 7 April 2027."""

from datetime import date
from decimal import Decimal

from apps.awards.services import duties
from apps.convocatorias.queries.keys import find_keys
from apps.core import clock
from apps.custody.models import Cebur
from apps.exchange.models import Cancellation
from apps.notes.rules.pricing import Pricer
from apps.otc.queries.marks import find_marks
from apps.vectors.models import Vector, VendorPrice
from tests.auction.test_ratings import ISIN
from tests.custody.test_reopening import JUNE_9, NOTE, close_reopening, issue
from tests.market import WEDNESDAY, M

APRIL_15, APRIL_16, APRIL_19 = (date(2027, 4, day) for day in (15, 16, 19))


def mark():
    note = Cebur.objects.get()
    return find_marks([note.pk], clock.now())[note.pk]


def seen():
    found = mark()
    return found.source, found.day, found.clean


def store_price(market, day, clean, rate):
    vector = Vector.objects.create(by=market.desk, at=clock.now())
    figures = {"pesos": clean, "clean": clean, "yield_rate": rate, "is_correction": False}
    VendorPrice.objects.create(vector=vector, security_id=Cebur.objects.get().pk, day=day, **figures)


def test_the_latest_days_price_stands_and_within_a_day_the_vendors(office, market):
    issue(office, isin=ISIN)
    assert seen() == ("placement", WEDNESDAY, 100) and (mark().yield_rate, mark().spread) == (8, None)
    assert list(find_keys(Cebur.objects.all()).values()) == [("91", "ACME", "27", ISIN)]

    office.go(APRIL_16)
    store_price(market, APRIL_15, "99.5", "8.1234")
    assert seen() == ("vendor", APRIL_15, Decimal("99.5"))

    office.give(office.out, 20 * M)
    trade = office.deal(office.out, office.alfa, 10_000, "100.25", office.book(NOTE))
    assert seen() == ("trade", APRIL_16, Decimal("100.25"))
    assert mark().rate == Pricer(mark().note, APRIL_19).find_rate(Decimal("100.25")) < 8
    Cancellation.objects.create(trade=trade, at=clock.now(), command_id=0)
    assert seen() == ("vendor", APRIL_15, Decimal("99.5"))

    office.deal(office.out, office.alfa, 10_000, "100.20", office.book(NOTE))
    store_price(market, APRIL_16, "99.6", "8.1")
    store_price(market, APRIL_16, "99.7", "8.07")
    store_price(market, APRIL_15, "99.4", "8.15")
    assert seen() == ("vendor", APRIL_16, Decimal("99.7"))


def test_an_old_mark_is_carried_by_its_yield(office):
    issue(office, "7.20", days=91, basis="discount")
    # 100 / (1 + 7.2 × 50 / 36000), with 50 days left.
    assert mark().carry(Pricer(mark().note, date(2027, 5, 18))) == Decimal("99.009901")
    assert not mark().is_too_old(date(2027, 5, 7)) and mark().is_too_old(date(2027, 5, 8))


def test_a_reopening_moves_the_mark_only_from_its_notice(office, market):
    issue(office)
    auction = close_reopening(market)
    market.decide(auction)
    office.go(JUNE_9)
    assert mark().rate == 8
    duties.mark_done(by=market.issuer, auction=auction, name="result_notice")
    assert (mark().day, mark().rate) == (JUNE_9, Decimal("8.5"))
