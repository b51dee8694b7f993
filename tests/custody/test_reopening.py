"""More titles of a note that exists. The note pays 8% every 182 days from 7 April 2027."""

from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.utils import translation

from apps.awards.models import Ending
from apps.awards.queries.books import Choice
from apps.awards.services import duties
from apps.awards.services.conclusion import conclude, read_whole_book
from apps.bids.annex import blank_form
from apps.bids.attachments import check_attachment
from apps.bids.queries import seats
from apps.bids.queries.review import screen_of
from apps.bids.rules.names import Bidder
from apps.bids.rules.sheet import UPLOAD_LIMITS, read_sheet
from apps.convocatorias.models import Auction
from apps.convocatorias.queries import programmes
from apps.convocatorias.queries.terms import list_warnings
from apps.convocatorias.services.isins import record_isin
from apps.convocatorias.services.publication import publish
from apps.core import clock
from apps.core.calendar import BankCalendar, at
from apps.custody.models import Call, Cebur
from apps.custody.queries.notes import load_note
from apps.custody.services import accounts, securities
from apps.notes.rules.pricing import Pricer
from apps.notes.rules.ratings import Rating
from apps.notes.rules.terms import Premium, Repayment
from apps.participants.models import Organisation
from apps.placements.models import Placement
from apps.servicing.services.notices import appoint_representative
from tests.auction.test_drafts import edit, form_of
from tests.auction.test_long_notes import publish_values
from tests.auction.test_ratings import ISIN
from tests.auction.test_record import failures
from tests.custody.office import check_ledger
from tests.market import MONDAY, TUESDAY, WEDNESDAY, M, draft, key, refused
from tests.records import record_for

NOTE = "ACME 27"
CALENDAR = BankCalendar()
# Sixty-three days into the first period, which ends on 6 October.
JUNE_9 = date(2027, 6, 9)


def issue(office, rate="8.00", *, announces=True, **terms):
    market = office.market
    office.give(market.alfa, 100 * M)
    office.give(market.beta, 100 * M)
    auction = market.open(**{"days": 1820} | terms)
    market.bid(market.alfa, auction, draft(100 * M, rate))
    market.decide(market.close(auction))
    if announces:
        duties.mark_done(by=market.issuer, auction=auction, name="result_notice")
    office.go(WEDNESDAY)
    return auction


def reopening(day=JUNE_9, **more):
    eve = CALENDAR.shift(day, -1)
    dates = {"opens_at": at(eve, 12), "closes_at": at(eve, 14), "issue_date": day, "settlement_date": None}
    return {"reopens": NOTE, "days": None, "price_decimals": 6, **dates, **more}


def close_reopening(market, rate="8.50", **terms):
    auction = market.open(**reopening(**terms))
    market.bid(market.beta, auction, draft(50 * M, rate))
    return market.close(auction)


def test_a_reopening_adds_titles_to_the_note_and_its_winners_pay_accrued_interest(office, market):
    issue(office)
    auction = close_reopening(market)
    result = market.decide(auction)
    note = Cebur.objects.get()
    # 8 × 63 / 360 is 1.40 a title.
    assert (auction.ticker, result.accrued) == (NOTE, Decimal("1.4"))
    assert result.price == Pricer(load_note(note, CALENDAR), JUNE_9).find_clean(Decimal("8.50")) < 99
    assert result.proceeds == 500_000 * result.price + 700_000
    assert failures(record_for(market.issuer, auction)) == failures(record_for(market.beta, auction)) == set()

    office.go(JUNE_9)
    assert office.held(market.beta) == {"MXN": f"{100 * M - result.proceeds}", NOTE: 500_000}
    assert Cebur.objects.get().terms == note.terms and Placement.objects.filter(security=note.security).count() == 2
    assert programmes.room(market.programme, on=JUNE_9).outstanding == 150 * M

    # A whole coupon of 8 × 182 / 360 goes to each title, once.
    office.go(date(2027, 10, 6))
    assert office.held(market.alfa)["MXN"] == "4044444.44"
    assert Decimal(office.held(market.beta)["MXN"]) == 100 * M - result.proceeds + Decimal("2022222.22")
    check_ledger()


def test_a_reopening_is_secret_until_its_notice_while_the_note_goes_on_trading(office, market):
    issue(office)
    auction = close_reopening(market)
    market.decide(auction)
    quote = office.quote(office.book(NOTE))["reference"]
    office.go(JUNE_9)
    outsider = market.api(market.outsider)
    assert [one["titles"] for one in outsider.read("placements/")["results"]] == [1_000_000]
    assert not Cebur.objects.get().security.awaits_notice and office.quote(office.book(NOTE))["reference"] == quote
    public = market.browser().get(f"/public/{auction.id}/").text
    assert "Reopening" in public and "8.50" not in public and "Amount issued" not in public
    duties.mark_done(by=market.issuer, auction=auction, name="result_notice")
    assert sorted(one["titles"] for one in outsider.read("placements/")["results"]) == [500_000, 1_000_000]


def test_the_representative_learns_a_reopenings_price_only_from_its_notice(office, market):
    issue(office, representative_id=market.representative.organisation_id)
    auction = close_reopening(market)
    market.decide(auction)
    office.go(JUNE_9)
    api, path = market.api(market.representative), f"notes/{Cebur.objects.get().pk}/"
    assert [one["titles"] for one in api.read(path)["issues"]] == [1_000_000]
    assert "98.01" not in market.browser(market.representative).get(f"/{path}").text
    duties.mark_done(by=market.issuer, auction=auction, name="result_notice")
    assert [one["price"] for one in api.read(path)["issues"]][1] == "98.01719400"


def test_a_note_whose_own_result_is_secret_cannot_be_reopened(office, market):
    issue(office, announces=False)
    with refused("no_such_note"):
        market.draft(**reopening())


def test_a_reopening_keeps_the_notes_terms_and_has_no_rival(office, market):
    issue(office, common_representative="Fiduciaria")
    for term in ({"coupon_days": 91}, {"reference": "cetes"}, {"days": 28}, {"lookback": 3}, {"currency": "UDI"}):
        with refused("term_of_the_note"):
            market.draft(**reopening(**term))
    with refused("pricing_invalid"):
        market.draft(**reopening(pricing="bases"))
    with refused("outside_note"):
        market.draft(**reopening(date(2033, 6, 8)))
    auction = market.publish(**reopening())
    assert (auction.coupon_days, auction.common_representative, auction.terms["note"]["rate"]) == (
        182,
        "Fiduciaria",
        "8.0000",
    )
    with refused("already_reopened"):
        market.publish(**reopening(JUNE_9 + timedelta(days=7)))
    assert market.publish(**reopening(is_rehearsal=True)).ticker == "ACME SIM001"


def test_a_reopening_names_the_representative_that_the_note_has_when_it_is_published(office, market):
    first = market.representative.organisation
    issue(office, representative_id=first.id, common_representative="Fiduciaria")
    early = market.draft(**reopening())
    assert (early.representative, early.common_representative) == (first, "Fiduciaria")
    other = Organisation.objects.create(code="REP2", name="Otra Ficticia", roles=["representative"])
    appoint_representative(by=market.operator, note=Cebur.objects.get(), representative=other)
    late = market.draft(**reopening())
    assert (late.representative, late.common_representative) == (other, "")
    publish(by=market.issuer, auction=early, key=key())
    appoint_representative(by=market.operator, note=Cebur.objects.get(), representative=first)
    early.refresh_from_db()
    assert (early.representative, early.terms["representative"]) == (other, "Otra Ficticia")
    page = market.browser(market.issuer).get(f"/auctions/{early.id}/terms/").text
    assert "Otra Ficticia" in page and "Fiduciaria" not in page


def test_no_draft_makes_an_issuer_the_representative_of_its_own_holders(office, market):
    issuer = market.issuer.organisation
    Organisation.objects.filter(id=issuer.id).update(roles=[*issuer.roles, "representative"])
    with refused("own_note"):
        market.draft(representative_id=issuer.id)


@pytest.mark.parametrize("language", ["en", "es-mx"])
def test_a_reopening_refuses_the_form_of_an_earlier_auction_of_its_note(office, market, language):
    earlier = issue(office)
    auction = market.open(**reopening())
    seat = seats.seat(auction_id=auction.id, organisation_id=market.beta.organisation_id)
    named = {"ticker": NOTE, "bidder": Bidder(seat.organisation_code, seat.name), "number": seat.reopening_number}
    with translation.override(language):
        forms = {kind: [blank_form(one, kind).content for one in (earlier, auction)] for kind in ("xlsx", "pdf")}
    for stale, own in forms.values():
        check_attachment(own, **named)
        with refused("form_of_another_auction"):
            check_attachment(stale, **named)
    stale, own = forms["xlsx"]
    for screen in map(screen_of, (seat, auction)):
        assert read_sheet(own, limits=UPLOAD_LIMITS, screen=screen).offers == []
        with refused("form_of_another_auction"):
            read_sheet(stale, limits=UPLOAD_LIMITS, screen=screen)


@pytest.mark.parametrize(
    ("day", "code"),
    [
        (date(2027, 10, 5), "near_a_payment"),
        (date(2027, 10, 6), "near_a_payment"),
        (date(2028, 4, 6), "note_amortised"),
    ],
)
def test_a_note_is_not_reopened_around_a_payment_or_once_part_is_repaid(office, market, day, code):
    issue(office, amortisation=(Repayment(2, Decimal(10)),))
    market.draft(**reopening(date(2027, 10, 7)))
    with refused(code):
        market.draft(**reopening(day))


def test_a_suspension_cannot_carry_a_reopening_onto_the_record_date(office, market):
    issue(office)
    day = date(2027, 10, 4)
    auction = market.open(**reopening(day, opens_at=at(day, 12), closes_at=at(day, 14)))
    with refused("near_a_payment"):
        market.outage(auction, "suspend")


def test_a_call_that_slips_in_stops_the_decision_but_not_a_void(office, market):
    issue(office, call_premiums=(Premium(date(2027, 5, 3), Decimal(1)),))
    auction = close_reopening(market)
    Call.objects.create(note=Cebur.objects.get(), day=date(2027, 7, 7), percent=50)
    with refused("note_called"):
        market.decide(auction)
    assert market.decide(auction, None).is_void


def test_a_reopening_that_is_closed_only_after_the_next_coupon_still_has_a_result_and_a_record(office, market):
    issue(office)
    auction = close_reopening(market, day=date(2027, 10, 4))
    office.go(date(2027, 10, 6))
    standing = read_whole_book(auction)
    nothing = Choice(None)
    conclude(standing, standing.allocate(nothing), nothing, ending=Ending.LAPSED, by=None, now=clock.now())
    auction.refresh_from_db()
    assert market.browser(market.issuer).get(f"/auctions/{auction.id}/result/").status_code == 200
    assert Cebur.objects.get().paid.exists() and failures(record_for(market.issuer, auction)) == set()


def test_a_note_in_default_is_not_reopened(office, market):
    issue(office)
    office.go(date(2027, 10, 4))
    own = office.account(market.issuer)
    office.do(accounts.withdraw, office.operator, account=own, security=None, amount=Decimal(100 * M), memo="")
    office.go(date(2027, 10, 6))
    office.go(date(2027, 10, 7))
    with refused("note_in_default"):
        market.draft(**reopening(date(2027, 10, 20)))


def test_a_reopened_floater_waits_for_the_values_that_it_has_accrued_on(office, market):
    publish_values(market, "tiie_fondeo", {MONDAY: "7.00"})
    issue(office, "0.30", days=1092, reference="tiie_fondeo")
    settles_on = date(2027, 4, 21)
    auction = close_reopening(market, "0.20", day=settles_on)
    days = [day for day in (TUESDAY + timedelta(days=n) for n in range(14)) if CALENDAR.is_business_day(day)]
    publish_values(market, "tiie_fondeo", {day: f"7.{day.day}" for day in days if day != date(2027, 4, 9)})
    with refused("no_fixing") as caught:
        market.decide(auction)
    assert "2027-04-09" in str(caught.value)
    publish_values(market, "tiie_fondeo", {date(2027, 4, 9): "7.10"})
    result = market.decide(auction)
    pricer = Pricer(load_note(Cebur.objects.get(), CALENDAR), settles_on)
    quote = pricer.quote_rate(Decimal("0.20"))
    assert (result.price, result.accrued) == (quote.clean, quote.accrued)
    assert result.proceeds * 100 == pricer.find_cash(500_000, quote.clean)
    assert failures(record_for(market.issuer, auction)) == set()


def test_a_note_in_udis_settles_in_pesos_and_is_listed_at_its_price_in_pesos(office, market):
    publish_values(market, "udi", {MONDAY: "8.100000", WEDNESDAY: "8.123457"})
    issue(office, "4.50", currency="UDI")
    assert office.held(market.alfa) == {"MXN": "244.33", "ACME 27U": 123_100}
    assert office.quote(office.book("ACME 27U"))["last"] == "812.3457"


def test_the_form_offers_the_issuers_notes_and_edits_its_draft(office, market):
    issue(office)
    browser = market.browser(market.issuer)
    path = "/auctions/new/?preset=reopening"
    assert f"{NOTE} · 8.00%" in browser.get(path).text
    typed = {"reopens": Cebur.objects.get().pk, "auction_date": "2027-06-08", "issue_date": "2027-06-09"}
    assert browser.post(path, form_of(browser, path) | typed).status_code == 302
    made = Auction.objects.latest("id")
    edit(browser, made, target=20 * M)
    assert (made.is_reopening, made.target, made.maturity_date) == (True, 20 * M, Cebur.objects.get().maturity_date)
    shown = market.api(market.issuer).read(f"auctions/{made.id}/")
    assert (shown["reopens"], shown["pricing"], shown["fixing"]) == (NOTE, "coupons", "advance")
    assert "6 Oct 2027" in browser.get(f"/auctions/{made.id}/terms/").text and clock.today() == WEDNESDAY


@pytest.mark.parametrize("symbol", ["ACME 27", "ACME 27-2", "ACME 27U", "ACME 27-12U"])
def test_a_long_tickers_shape_is_kept_for_notes(symbol):
    with refused("symbol_reserved"):
        securities.refuse_ticker(symbol, "symbol")


def test_all_of_a_notes_auctions_share_its_isin_whenever_it_is_recorded(office, market):
    first = issue(office)
    published, waiting = market.publish(**reopening()), market.draft(**reopening())
    with refused("term_of_the_note"):
        market.draft(**reopening(isin=ISIN))
    record_isin(by=market.issuer, auction=published, isin=ISIN)
    assert set(Auction.objects.filter(isin=ISIN)) == {first, published, waiting}
    assert market.draft(**reopening()).isin == market.draft(**reopening(isin=ISIN)).isin == ISIN


def test_a_reopening_starts_from_its_notes_ratings_and_is_warned_if_it_has_others(office, market):
    rating = Rating("hr", "long", "HR AA")
    issue(office, grades=(rating,))
    market.draft(**reopening(reopens="", days=28, grades=(Rating("sp", "short", "mxA-1"),)))
    suggested = form_of(market.browser(market.issuer), "/auctions/new/?preset=reopening")
    assert suggested["grade_hr"] == "long:HR AA" and "grade_sp" not in suggested
    assert not list_warnings([market.draft(**reopening(grades=(rating,)))])
    assert [warning.code for warning in list_warnings([market.draft(**reopening())])] == ["ratings_changed"]
