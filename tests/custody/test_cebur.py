"""A CEBUR's whole life. Every figure is worked out by hand in the comments."""

from datetime import date
from decimal import Decimal

from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.awards.rules.clients import Part
from apps.awards.services import clients, duties
from apps.convocatorias.queries import programmes
from apps.core import clock, sandbox
from apps.core.calendar import at
from apps.custody.models import Balance, Security
from apps.custody.services import ledger, settlement
from apps.exchange.models import VenueOrder
from apps.participants.queries.credit import own_credit
from apps.placements.models import Placement
from apps.servicing.models import Servicing
from apps.servicing.services import notes
from tests.custody.office import check_ledger, open_lines
from tests.market import THURSDAY, WEDNESDAY, M, draft, key, refused

NOTE = "ACME 00127"


def award(market, *bids, **terms):
    auction = market.open(**terms)
    for user, *drafts in bids:
        market.bid(user, auction, *drafts)
    market.decide(market.close(auction))
    if not auction.is_rehearsal:
        duties.mark_done(by=market.issuer, auction=auction, name="result_notice")
    return auction


def statuses(market):
    path = f"placements/{Placement.objects.get().id}/payments/"
    return [(one["day"], one["rate"], one["status"]) for one in market.api(market.investor).read(path)["results"]]


def test_from_convocatoria_to_maturity_every_account_is_right_to_the_centavo(office, market):
    alfa, beta, out, issuer = market.alfa, market.beta, office.out, market.issuer
    for user, amount in ((alfa, 70 * M), (beta, 40 * M), (out, 20 * M), (issuer, 2 * M)):
        office.give(user, amount)
    market.line(beta, 50 * M)
    bids = (alfa, draft(20 * M, "7.00", client="Fondo"), draft(45 * M, "7.10")), (beta, draft(40 * M, "7.25"))
    auction = award(market, *bids, days=56)
    assert auction.coupon_days == 28
    office.work()
    assert not Placement.objects.exists() and own_credit(beta).used == 35 * M

    # Issued on 7 April at a single 7.25%, so at par.
    office.go(WEDNESDAY)
    assert office.held(issuer) == {"MXN": "102000000.00"}
    assert (office.held(alfa), office.held(alfa, "Fondo")) == ({"MXN": "5000000.00", NOTE: 450_000}, {NOTE: 200_000})
    assert office.held(beta) == {"MXN": "5000000.00", NOTE: 350_000} and own_credit(beta).used == 0
    assert [office.quote(office.book(NOTE, venue))["last"] for venue in (office.venue, office.second)] == ["100.00"] * 2
    parts = [Part("Fondo", Decimal(5 * M)), Part("", Decimal(40 * M))]
    clients.assign(by=alfa, auction=auction, parts=parts, key=key())
    office.work()
    assert (office.held(alfa)[NOTE], office.held(alfa, "Fondo")) == (400_000, {NOTE: 250_000})

    # Traded on Friday 16 for Monday 19: 12 days accrued.
    # 123,457 × 100.0123 = 12,347,218.5211, and 7.25 × 12 / 360 is 0.241667 a title, or 29,835.4828…
    office.go(date(2027, 4, 16))
    book = office.book(NOTE)
    quoted = market.api(out).read(f"listings/{book.id}/yield/?price=100.0123")
    assert (quoted["accrued"], quoted["settles_on"], quoted["rate"][:4]) == ("0.241667", "2027-04-19", "7.14")
    ticket = {"side": "buy", "type": "limit", "qty": "123457", "price": "100.0123", "key": "k"}
    review = market.browser(out).post(f"/market/{book.id}/", ticket).text
    assert "$29,835.48" in review and f"{quoted['rate']}%" in review
    office.deal(out, office.alfa, 123_457, "100.0123", book)
    office.go(date(2027, 4, 19))
    assert office.held(out) == {"MXN": "7622946.00", NOTE: 123_457}
    assert office.held(alfa) == {"MXN": "17377054.00", NOTE: 276_543}

    # A period pays 7.25 × 28 / 360 = 0.563888… a title: 155,939.53, 140,972.22, 197,361.11 and 69,616.03.
    office.go(date(2027, 5, 4))
    assert office.held(issuer) == {"MXN": "102000000.00"}
    office.go(date(2027, 5, 5))
    assert office.held(alfa)["MXN"] == "17532993.53" and office.held(alfa, "Fondo")["MXN"] == "140972.22"
    assert (office.held(beta)["MXN"], office.held(out)["MXN"]) == ("5197361.11", "7692562.03")
    assert office.held(issuer) == {"MXN": "101436111.11"}

    office.go(date(2027, 5, 31))
    resting = office.place(out, "buy", 100, "99.99", book, until=clock.now().replace(month=6, day=9))
    office.go(date(2027, 6, 1))
    assert VenueOrder.objects.get(id=resting.id).reason == "delisted"
    with refused("delisted"):
        office.send(out, "buy", 100, "99.99", office.book(NOTE))
    assert programmes.room(market.programme, on=clock.today()).left == 900 * M

    office.go(date(2027, 6, 2))
    final = {user: office.held(user) for user in (alfa, beta, out, issuer)} | {"Fondo": office.held(alfa, "Fondo")}
    assert final == {
        alfa: {"MXN": "45343233.06"},
        "Fondo": {"MXN": "25281944.44"},
        beta: {"MXN": "40394722.22"},
        out: {"MXN": "20107878.06"},
        issuer: {"MXN": "872222.22"},
    }
    assert sum(Decimal(one["MXN"]) for one in final.values()) == 132 * M
    assert not Balance.objects.filter(security__symbol=NOTE).exclude(total=0).exists() and open_lines() == []
    assert Placement.objects.get().state == "matured"
    assert programmes.room(market.programme, on=clock.today()).left == 1000 * M
    check_ledger()


def test_a_discount_note_pays_only_its_face_and_an_issuer_that_is_short_pays_nobody(office, market):
    for user in (market.alfa, market.beta):
        office.give(user, 50 * M)
    award(market, (market.alfa, draft(50 * M, "7.20")), (market.beta, draft(50 * M, "7.20")), basis="discount")
    office.go(WEDNESDAY)
    # 100 / (1 + 0.072 × 28 / 360) = 99.4431
    assert office.held(market.issuer) == {"MXN": "99443100.00"} and office.quote(office.book(NOTE))["last"] == "99.4431"
    office.go(date(2027, 5, 5))
    assert open_lines() == [("redemption", "failed", 500_000, "50000000.00", "", "cash")] * 2
    assert statuses(market) == [("2027-05-05", None, "failed")]
    office.give(market.issuer, 556_900)
    office.work()
    assert [office.held(user) for user in (market.alfa, market.issuer)] == [{"MXN": "50278450.00"}, {}]
    assert Security.objects.get(symbol=NOTE).ended_on == date(2027, 5, 5)


def test_an_unpaid_maturity_counts_against_the_programme_from_the_next_day_until_it_is_paid(office, market):
    def room():
        found = market.api(market.issuer).read("programmes/")["results"][0]["room"]
        return found["overdue"], found["left"]

    office.give(market.alfa, 100 * M)
    award(market, (market.alfa, draft(100 * M, "7.20")), basis="discount")
    office.go(WEDNESDAY)
    # With the worker stopped, the redemption is not even instructed.
    sandbox.travel_to(at(date(2027, 5, 6), 9))
    assert room() == ("100000000.00", "900000000.00")
    office.go(date(2027, 5, 5))
    assert statuses(market) == [("2027-05-05", None, "failed")] and room() == ("0.00", "1000000000.00")

    office.go(date(2027, 5, 6))
    assert room() == ("100000000.00", "900000000.00")
    assert "$100,000,000.00 fell due and was not paid" in market.browser(market.issuer).get("/programmes/").text
    day, issue = date(2027, 5, 10), date(2027, 5, 11)
    dates = {"opens_at": at(day, 12), "closes_at": at(day, 14), "issue_date": issue, "settlement_date": issue}
    larger = market.draft(maximum=Decimal(950 * M), **dates)
    with refused("programme_exceeded"):
        market.publish(larger)

    office.give(market.issuer, M)
    office.work()
    assert room() == ("0.00", "1000000000.00") and market.publish(larger).is_live


def test_interest_goes_to_the_holder_of_the_day_before_and_follows_a_late_delivery(office, market):
    office.give(market.alfa, 100 * M)
    award(market, (market.alfa, draft(100 * M, "7.20")), days=56)
    office.go(WEDNESDAY)
    office.go(date(2027, 5, 3))
    office.deal(office.out, office.alfa, 1000, "100", office.book(NOTE))
    office.go(date(2027, 5, 4))
    office.deal(office.out, office.alfa, 500, "100", office.book(NOTE))
    office.go(date(2027, 5, 5))
    # The first was due with 27 days accrued, 540.00, and is now owed the period's 560.00. The second has neither.
    assert [line[2:4] for line in open_lines()] == [(500, "50000.00"), (1000, "99980.00")]
    assert office.held(market.alfa) == {"MXN": "560000.00", NOTE: M}
    check_ledger()


def test_a_winner_that_does_not_pay_keeps_its_credit_used_and_earns_nothing(office, market):
    office.give(market.alfa, 60 * M)
    market.line(market.beta, 50 * M)
    award(market, (market.alfa, draft(60 * M)), (market.beta, draft(40 * M, client="Fondo")), days=56)
    office.go(WEDNESDAY)
    office.go(THURSDAY)
    assert [line[:2] for line in open_lines()] == [("placement", "failed"), ("assignment", "failed")]
    assert own_credit(market.beta).used == 40 * M and office.held(market.issuer) == {
        "MXN": "60000000.00",
        NOTE: 400_000,
    }
    office.go(date(2027, 5, 5))
    assert (open_lines(), office.held(market.beta), own_credit(market.beta).used) == ([], {}, 0)


def test_a_note_that_waits_locks_the_ledger_again_only_after_a_change(office, market):
    def locks():
        with CaptureQueriesContext(connection) as run:
            notes.sweep()
        return sum(f"pg_advisory_xact_lock({ledger.LOCK})" in query["sql"] for query in run)

    award(market, (market.alfa, draft(100 * M)))
    office.go(THURSDAY)
    assert (Servicing.objects.get().next_look, locks(), locks()) == (THURSDAY, 0, 0)
    office.give(market.alfa, 100 * M)
    settlement.settle_due()
    assert (locks(), locks(), Servicing.objects.get().next_look) == (1, 0, date(2027, 4, 9))


def test_a_rehearsal_never_reaches_the_ledger(office, market):
    award(market, (market.alfa, draft(100 * M)), is_rehearsal=True)
    office.go(THURSDAY)
    assert not Placement.objects.exists() and not Balance.objects.exists()
