"""Long-term notes: their programmes, tickers, drafts, prices and records."""

import copy
import json
from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import IntegrityError, transaction

from apps.awards.queries import books
from apps.awards.queries.books import Choice
from apps.awards.services import decision
from apps.convocatorias.models import Auction
from apps.convocatorias.queries import programmes as rooms
from apps.convocatorias.services import market as calendar
from apps.convocatorias.services import programmes
from apps.core import sandbox
from apps.core.calendar import at
from apps.notes.forms import PRESETS
from apps.notes.rules.terms import Repayment
from apps.rates.services import values
from tests.auction.test_drafts import DATES, edit, form_of
from tests.auction.test_record import failures, leaves, signed_again
from tests.market import MONDAY, TUESDAY, WEDNESDAY, M, draft, key, one_line, pdf_text, refused
from tests.races import together
from tests.records import record_for

FIVE_YEARS = 1820


def publish_values(market, reference, by_day):
    values.publish_values(by=market.desk, reference=reference, values={day: Decimal(v) for day, v in by_day.items()})


def change_programme(market, **changes):
    names = ("issuer", "coordinator", "oficio", "oficio_date", "valid_until", "authorised")
    kept = {name: getattr(market.programme, name) for name in names}
    market.programme = programmes.save_programme(by=market.issuer, programme=market.programme, **kept | changes)


def play(market, **terms):
    auction = market.open(**{"mode": "weighted", "price_decimals": 6} | terms)
    rates = ("0.20", "0.40") if auction.reference else ("7.80", "8.20")
    market.bid(market.alfa, auction, draft(50 * M, rates[0]))
    market.bid(market.beta, auction, draft(50 * M, rates[1]))
    return market.close(auction)


def list_prices(record):
    return [award["price"] for award in record["awards"]]


def test_a_long_note_gets_the_usual_terms_and_the_years_ticker(market):
    first, second = market.publish(days=FIVE_YEARS), market.publish(days=FIVE_YEARS)
    assert [first.ticker, second.ticker, market.publish().ticker] == ["ACME 27", "ACME 27-2", "ACME 00127"]
    assert (first.coupon_days, first.pricing, first.security_type) == (182, "coupons", "91")
    assert first.terms["version"] == 2 and first.terms["note"]["rate"] is None
    with refused("pricing_invalid"):
        market.draft(days=FIVE_YEARS, pricing="bases")
    with refused("discount_too_long"):
        market.draft(days=FIVE_YEARS, basis="discount")


def test_a_programme_takes_only_notes_of_its_term(market):
    waiting = market.draft(days=FIVE_YEARS)
    change_programme(market, tenor="short")
    for attempt in (lambda: market.publish(waiting), lambda: market.draft(days=FIVE_YEARS)):
        with refused("wrong_programme"):
            attempt()
    change_programme(market, tenor="long")
    market.publish(waiting)
    with refused("wrong_programme"):
        market.draft()
    with refused("tenor_in_use"):
        change_programme(market, tenor="short")


def test_a_dual_programme_has_one_amount_and_a_lower_limit_for_short_notes(market):
    for limit in (None, Decimal(1001 * M)):
        with refused("limit_invalid"):
            change_programme(market, tenor="dual", short_term_limit=limit)
    change_programme(market, tenor="dual", short_term_limit=Decimal(200 * M))
    market.publish()
    with refused("short_term_limit_exceeded"):
        market.publish()
    with refused("below_use"):
        change_programme(market, tenor="dual", short_term_limit=Decimal(100 * M))
    market.publish(days=FIVE_YEARS, maximum=Decimal(840 * M))
    room = market.api(market.issuer).read(f"programmes/{market.programme.id}/")["room"]
    assert (room["left"], room["short_term"]["left"]) == ("10000000.00", "50000000.00")
    with refused("programme_exceeded"):
        market.publish(target=Decimal(20 * M), maximum=None)


@pytest.mark.django_db(transaction=True)
def test_two_publications_at_once_cannot_both_take_the_short_term_limit(market):
    change_programme(market, tenor="dual", short_term_limit=Decimal(200 * M))
    pair = [market.draft(), market.draft()]
    together(*(lambda one=one: market.publish(one) for one in pair))
    assert Auction.objects.filter(state="published").count() == 1


def test_room_comes_back_as_an_issue_amortises(market):
    market.decide(play(market, days=FIVE_YEARS, amortisation=(Repayment(2, Decimal(25)),)))
    repaid_on = WEDNESDAY + timedelta(days=364)
    days = (repaid_on - timedelta(days=1), repaid_on, WEDNESDAY + timedelta(days=FIVE_YEARS))
    assert [rooms.room(market.programme, on=day).outstanding for day in days] == [100 * M, 75 * M, 0]
    history = market.browser(market.issuer).get("/history/")
    assert [mark["point"].value for mark in history.context["charts"][-1][1]["marks"]] == [25, 75]


def test_winners_are_priced_by_coupons_and_the_record_outlives_a_new_holiday(market):
    auction = play(market, days=364, pricing="coupons", accrual="nominal")
    market.decide(auction)
    calendar.set_day(by=market.operator, day=date(2027, 5, 5), is_business_day=False, reason="Duelo")
    record = record_for(market.issuer, auction)
    # Thirteen coupons at 8.00%, discounted at 7.80% and at 8.20%.
    assert list_prices(record) == ["100.193889", "99.806525"]
    assert (record["version"], failures(record)) == (3, set())
    assert "2027-05-05" not in record["conditions"]["holidays"] and "2027-09-16" in record["conditions"]["holidays"]


def test_a_holiday_or_a_value_that_changes_the_price_shows_the_book_again(market):
    publish_values(market, "tiie_fondeo", {MONDAY: "7.00"})
    auction = play(market, days=1092, reference="tiie_fondeo", lookback=4)
    for change in (
        lambda: calendar.set_day(by=market.operator, day=date(2027, 5, 5), is_business_day=False, reason="Duelo"),
        lambda: publish_values(market, "tiie_fondeo", {date(2027, 4, 2): "7.20"}),
    ):
        shown = market.version(auction)
        change()
        with refused("book_changed"):
            market.decide(auction, version=shown)
    result = market.decide(auction)
    publish_values(market, "tiie_fondeo", {date(2027, 4, 2): "7.90"})
    record = record_for(market.issuer, auction)
    assert {day: Decimal(v) for day, v in record["conditions"]["values"].items()} == {
        "2027-04-02": Decimal("7.20"),
        "2027-04-05": Decimal("7.00"),
    }
    assert failures(record) == set()
    stakes = market.browser(market.issuer).get(f"/auctions/{auction.id}/result/").context["stakes"]
    assert sum(stake.cash for stake in stakes) == result.proceeds


def test_a_floater_priced_by_coupons_needs_a_recent_value_or_the_issuers(market):
    publish_values(market, "tiie_fondeo", {date(2027, 3, 29): "9.00"})
    auction = play(market, days=1092, reference="tiie_fondeo")
    with refused("reference_too_old"):
        market.decide(auction)
    choice = Choice(Decimal(100 * M), None, Decimal("7.00"))
    [standing] = books.standings(market.issuer, auction)
    assert standing.allocate(choice).proceeds != standing.priced_for(choice).allocate(choice).proceeds
    decision.decide(
        by=market.issuer, auction=auction, choices={auction.id: choice}, version=market.version(auction), key=key()
    )
    auction.refresh_from_db()
    record = record_for(market.issuer, auction)
    assert record["decision"]["reference_entered"] and failures(record) == set()
    assert [price[:5] for price in list_prices(record)] == ["100.2", "99.72"]


def test_a_value_a_week_old_at_the_decision_prices_a_later_settlement(market):
    publish_values(market, "tiie_fondeo", {TUESDAY - timedelta(days=7): "7.00"})
    auction = play(market, days=1092, reference="tiie_fondeo", settlement_date=date(2027, 4, 12))
    assert market.decide(auction).accrued > 0
    assert failures(record_for(market.issuer, auction)) == set()


def test_a_record_signed_again_on_other_conditions_does_not_verify(market):
    publish_values(market, "tiie_fondeo", {MONDAY: "7.00", date(2027, 4, 2): "7.50"})
    auction = play(market, days=1092, reference="tiie_fondeo", lookback=3)
    market.decide(auction)
    record = record_for(market.issuer, auction)
    for change in ({"values": {"2027-04-02": "9.00"}}, {"holidays": ["2027-05-05"]}, {"known_until": "2027-04-01"}):
        assert failures(signed_again(record | {"conditions": record["conditions"] | change})) == {"allocation"}
    for path, _value in leaves({name: record[name] for name in ("conditions", "terms")}):
        for hostile in (None, "1e999999", -1, 10**30) if "holidays" not in path else ():
            broken = inner = copy.deepcopy(record)
            for step in path[:-1]:
                inner = inner[step]
            if inner[path[-1]] != hostile:
                inner[path[-1]] = hostile
                assert "signature" in failures(broken), path


def test_the_public_page_prices_by_coupons_only_what_the_platform_signed(market):
    auction = play(market, days=FIVE_YEARS)
    market.decide(auction)
    record = record_for(market.issuer, auction)

    def check(document):
        upload = SimpleUploadedFile("record.json", json.dumps(document).encode())
        report = market.browser().post("/verify/", {"record": upload}).context["report"]
        return report["verdict"], report["checks"][-1]["status"]

    assert check(record) == ("verifies", "passed")
    assert check(record | {"conditions": record["conditions"] | {"holidays": []}}) == ("fails", "skipped")


def test_published_terms_are_frozen_in_the_database(market):
    auction = market.publish(days=FIVE_YEARS)
    for change in ({"conventions": {}}, {"pricing": "bases"}, {"issue_udi": 8}, {"amount_unit": "UDI"}):
        with pytest.raises(Exception, match="convocatoria"), transaction.atomic():
            Auction.objects.filter(id=auction.id).update(**change)
    with pytest.raises(IntegrityError), transaction.atomic():
        Auction.objects.filter(id=market.draft().id).update(ticker=auction.ticker)


def test_the_convocatoria_says_how_the_rate_is_fixed_and_when_it_pays(market):
    publish_values(market, "tiie_fondeo", {MONDAY: "7.00"})
    auction = market.publish(days=1092, reference="tiie_fondeo", amortisation=(Repayment(20, Decimal(50)),))
    bidder = market.browser(market.alfa)
    texts = [
        one_line(bidder.get(f"/auctions/{auction.id}/terms/").text),
        one_line(market.browser().get(f"/public/{auction.id}/").text),
        pdf_text(bidder.get(f"/auctions/{auction.id}/files/convocatoria.pdf").content),
    ]
    for text in texts:
        assert "TIIE de Fondeo is compounded over each period" in text and "50% with period 20" in text
        assert "18 Oct 2028" in text and "short-term" not in text.lower()


def test_a_draft_on_tiie_28_draws_a_warning_that_stops_nothing(market):
    publish_values(market, "tiie_28", {MONDAY: "7.00"})
    auction = market.draft(reference="tiie_28")
    preview = market.api(market.issuer).read(f"auctions/{auction.id}/publish/")
    assert preview["obstacles"] == [] and "closed to most new contracts" in preview["warnings"][0]
    assert preview["warnings"][0] in market.browser(market.issuer).get(f"/auctions/{auction.id}/terms/").text


def fill_preset(market, browser, preset, **typed):
    choices = {"programme": market.programme.id, "mode": "single", "tie": "prorata", "target": 100 * M}
    path = f"/auctions/new/?preset={preset}"
    return browser.post(path, form_of(browser, path) | choices | DATES | typed)


@pytest.mark.parametrize("preset", PRESETS)
def test_each_preset_makes_a_draft_of_its_kind_whatever_came_before(market, preset):
    publish_values(market, "cetes", {MONDAY: "7.00"})
    market.publish(reference="cetes", lookback=3)
    browser = market.browser(market.issuer)
    assert fill_preset(market, browser, preset).status_code == 302
    made = Auction.objects.latest("id")
    assert {name: getattr(made.note_terms, name) for name in PRESETS[preset].terms} == PRESETS[preset].terms
    assert made.conventions == {} and made.security_type == ("91" if made.days > 364 else "93")


def test_a_bad_convention_opens_its_section_and_a_good_one_survives_an_edit(market):
    browser = market.browser(market.issuer)
    assert '<details class="card">' in browser.get("/auctions/new/?preset=long_fixed").text
    page = fill_preset(market, browser, "long_fixed", amortisation="11: 25")
    assert '<details class="card" open>' in page.text
    assert page.context["form"].errors == {"amortisation": ["Each repayment names a different period, from 1 to 10."]}
    fill_preset(market, browser, "long_fixed", amortisation="8-9: 25", call_premiums="07/04/2029: 1.5")
    made = Auction.objects.get()
    before = made.conventions
    edit(browser, made, target=90 * M)
    assert made.conventions == before and sorted(before) == ["amortisation", "call_premiums"]


def test_the_api_gives_a_draft_the_defaults_and_refuses_each_bad_term_by_name(market):
    api = market.api(market.issuer)
    body = {"programme": market.programme.id, "target": "1000000", "issue_date": "2027-04-07", "days": 1092}
    body |= {"opens_at": at(TUESDAY, 12).isoformat(), "closes_at": at(TUESDAY, 14).isoformat()}
    repayments = [{"period": 12, "percent": "25"}]
    made = api.send("post", "auctions/", body | {"reference": "tiie_fondeo", "amortisation": repayments}).json()
    assert [made[name] for name in ("fixing", "lookback", "rate_decimals", "pricing")] == [
        "compounded",
        2,
        2,
        "coupons",
    ]
    assert made["amortisation"] == repayments and "amortisation" not in made["derived"]
    wrong = {
        "lookback": 6,
        "days": None,
        "amount_unit": "UDI",
        "default_margin": "100",
        "reopens": "ACME 99",
        "representative": market.alfa.organisation_id,
        "call_premiums": [{"since": "2040-01-01", "percent": "1"}],
    }
    for name, value in wrong.items():
        assert [error["attr"] for error in api.send("post", "auctions/", body | {name: value}).json()["errors"]] == [
            name
        ]


def test_a_suspension_moves_the_periods_and_the_record_still_verifies(market):
    auction = market.open(days=FIVE_YEARS, opens_at=at(WEDNESDAY, 12), closes_at=at(WEDNESDAY, 14), mode="weighted")
    market.bid(market.alfa, auction, draft(50 * M, "7.80"), draft(50 * M, "8.20"))
    market.outage(auction, "suspend")
    sandbox.travel_to(auction.closes_at)
    market.decide(market.close(auction))
    assert auction.note_terms.days == FIVE_YEARS - 1 and auction.result.accrued == 0
    assert failures(record_for(market.issuer, auction)) == set()
