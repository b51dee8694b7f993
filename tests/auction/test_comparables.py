"""Comparables use only what a notice made public, each on its own day. The history filters and exports."""

import csv
import io
from datetime import timedelta
from decimal import Decimal
from random import Random

import pytest
from django.template.loader import render_to_string
from django.utils import translation
from openpyxl import load_workbook

from apps.awards.queries import books
from apps.awards.queries.books import Choice
from apps.awards.queries.comparables import convert_rates, find_comparables
from apps.awards.services import decision, duties
from apps.convocatorias.rules.terms import Terms
from apps.convocatorias.services import drafts, programmes, publication
from apps.core import clock, sandbox
from apps.core.calendar import BankCalendar, at
from apps.notes.rules.ratings import Rating
from apps.notes.rules.spreads import Benchmark, Footing, find_equivalent_rate
from apps.participants.models import User
from apps.rates.services.values import publish_values
from tests.market import MONDAY, M, draft, key, one_line, records_of

CALENDAR = BankCalendar()
BEST = (Rating("sp", "short", "mxA-1+"),)
ALSO_BEST = (Rating("hr", "short", "HR+1"),)
WEAKER = (Rating("hr", "short", "HR2"),)


class Street:
    """Two issuers, whose auctions follow one another, one a business day."""

    def __init__(self, market):
        self.market = market
        rival = programmes.save_programme(
            by=market.other_issuer,
            issuer=market.other_issuer.organisation,
            coordinator=market.coordinator.organisation,
            oficio="153/2",
            oficio_date=market.programme.oficio_date,
            valid_until=market.programme.valid_until,
            authorised=Decimal(1000 * M),
        )
        programmes.set_syndicate(by=market.other_issuer, programme=rival, members=[market.alfa.organisation])
        self.programmes = {market.issuer: market.programme, market.other_issuer: rival}

    def quote(self, **values):
        for code, value in values.items():
            publish_values(by=self.market.desk, reference=code, values={clock.today(): Decimal(value)})

    def publish(self, issuer=None, **changes):
        issuer = issuer or self.market.issuer
        day = CALENDAR.shift(clock.today(), 1)
        terms = {"target": Decimal(10 * M), "days": 28, "grades": BEST, "issue_date": CALENDAR.shift(day, 2)}
        terms = Terms(opens_at=at(day, 12), closes_at=at(day, 14), **terms | changes)
        auction = drafts.save_draft(by=issuer, programme=self.programmes[issuer], terms=terms, investors=[])
        publication.publish(by=issuer, auction=auction, key=key())
        auction.refresh_from_db()
        return auction

    def sell(self, rate, issuer=None, *, announces=True, amount=10 * M, **changes):
        issuer = issuer or self.market.issuer
        auction = self.market.open(self.publish(issuer, **changes))
        self.market.bid(self.market.alfa, auction, draft(25 * M, rate))
        self.market.close(auction)
        version = books.version(books.standings(issuer, auction))
        choices = {auction.id: Choice(amount and Decimal(amount))}
        decision.decide(by=issuer, auction=auction, choices=choices, version=version, key=key())
        auction.refresh_from_db()
        if announces:
            duties.mark_done(by=issuer, auction=auction, name="result_notice")
        return auction


@pytest.fixture
def street(market):
    return Street(market)


def publish_udis(market):
    values = {MONDAY + timedelta(days=step): Decimal("8.5") for step in range(25)}
    publish_values(by=market.desk, reference="udi", values=values)


def auctions_of(results):
    return [past.result.auction for past in results]


def figures_of(level):
    return [None if one is None else str(one) for one in (level.all_in, level.over_tiie, level.over_cetes)]


def test_an_equivalent_rate_earns_the_same_and_turns_back():
    random = Random(22)
    for _case in range(300):
        rate = Decimal(random.randint(1, 3000)) / 100
        days, periods = random.randint(1, 182), random.randint(1, 13)
        longer = find_equivalent_rate(rate, days=days, to_days=days * periods)
        assert abs((1 + rate * days / 36000) ** periods - (1 + longer * days * periods / 36000)) < Decimal("1e-20")
        assert abs(find_equivalent_rate(longer, days=days * periods, to_days=days) - rate) < Decimal("1e-20")


def test_a_rate_paid_later_is_worth_less_over_the_same_benchmark():
    tiie = Benchmark("tiie_28", Decimal(7), 28)
    monthly, at_maturity = (Footing(days=364, coupon_days=days, reference="", base=None) for days in (28, None))
    # 7% every 28 days, 13 times over, is 7.2333% for 364.
    assert monthly.find_spread(Decimal("7.50"), tiie) == Decimal("0.5")
    assert at_maturity.find_spread(Decimal("7.50"), tiie) == Decimal("0.2667")


def test_a_rate_is_shown_all_in_and_over_tiie_and_the_nearest_cetes(street):
    street.quote(tiie_fondeo="7.00", tiie_28="7.25", cetes="6.90", cetes_91="7.10", cetes_182="7.20")
    floater = street.publish(reference="tiie_28")
    low, high = convert_rates(floater, map(Decimal, ["0.35", "-0.10", "0.35"]))
    assert (figures_of(low), figures_of(high)) == (["7.1500", "-0.1000", "0.2500"], ["7.6000", "0.3500", "0.7000"])

    [level] = convert_rates(street.publish(basis="discount", days=91), [Decimal("7.40")])
    assert (level.tiie.code, level.cetes.code) == ("tiie_fondeo", "cetes_91")
    assert figures_of(level) == ["7.4000", "0.3570", "0.3000"]


def test_no_figure_rests_on_a_reference_that_has_fallen_behind_or_was_corrected(street):
    street.quote(tiie_fondeo="7.00", cetes="6.90")
    floater = street.publish(reference="tiie_fondeo")
    street.quote(tiie_fondeo="7.10")
    assert figures_of(*convert_rates(floater, [Decimal("0.30")])) == ["7.4000", "0.3000", "0.5000"]
    sandbox.travel_to(at(MONDAY + timedelta(days=8), 9))
    street.quote(cetes="6.90")
    assert figures_of(*convert_rates(floater, [Decimal("0.30")])) == [None, None, None]


def test_each_past_result_is_measured_on_its_own_day(market, street):
    street.quote(tiie_fondeo="8.00", cetes="7.90")
    fixed, floater = street.sell("8.40"), street.sell("0.25", reference="tiie_fondeo")
    sandbox.travel_to(at(CALENDAR.shift(clock.today(), 1), 9))
    street.quote(tiie_fondeo="7.00", cetes="6.80")
    found = find_comparables(market.alfa, street.publish(indicative_rate=Decimal("7.30")))
    assert auctions_of(found.own) == [floater, fixed]
    assert [figures_of(past.level) for past in found.own] == [
        ["8.2500", "0.2500", "0.3500"],
        ["8.4000", "0.4000", "0.5000"],
    ]
    assert figures_of(found.indicative) == ["7.3000", "0.3000", "0.5000"]


def test_only_the_last_five_announced_results_count_and_a_brief_one_stays_brief(market, street):
    sold = [street.sell(f"7.1{place}") for place in range(4)]
    disclosed, void = street.sell("7.20", discloses_book=True), street.sell("7.21", amount=None)
    street.sell("7.77", announces=False)
    street.sell("7.78", is_rehearsal=True, announces=False)
    auction = street.publish()
    for user in (market.beta, market.issuer):
        shown = market.api(user).read(f"auctions/{auction.id}/comparables/")["issuer_results"]
        assert [row["auction"] for row in shown] == [one.id for one in (void, disclosed, *sold[:0:-1])]
        assert [row["bid_to_cover"] for row in shown] == [None, "2.50", None, None, None]
        assert (shown[0]["status"], shown[0]["level"]) == ("void", None)
        page = market.browser(user).get(f"/auctions/{auction.id}/comparables/").text
        assert page.count("2.50×") == 1 and not any(rate in page for rate in ("7.77", "7.78", "7.21%"))


def test_other_issuers_count_with_the_same_band_and_a_similar_term(market, street, django_assert_max_num_queries):
    rival = market.other_issuer
    alike = [street.sell("7.10", rival, days=14), street.sell("7.11", rival, days=56, grades=ALSO_BEST)]
    for changes in ({"days": 63}, {"days": 7}, {"grades": WEAKER}, {"grades": ()}, {"announces": False}):
        street.sell("7.50", rival, **changes)
    auction = street.publish()
    with django_assert_max_num_queries(4):
        assert auctions_of(find_comparables(market.beta, auction).peers) == alike[::-1]
    assert find_comparables(market.beta, street.publish(grades=(), ratings="AAA")).peers == []
    sandbox.travel_to(clock.now() + timedelta(days=366))
    assert find_comparables(market.beta, auction).peers == []


def test_a_real_rate_never_stands_beside_a_nominal_one(market, street):
    publish_udis(market)
    street.quote(tiie_fondeo="7.00", cetes="6.90")
    in_udis = {"currency": "UDI", "days": 1820}
    real, nominal = street.sell("4.50", **in_udis), street.sell("8.50", days=1820)
    auction = street.publish(**in_udis)
    [past] = find_comparables(market.alfa, auction).own
    assert (past.result.auction, figures_of(past.level)) == (real, ["4.5000", None, None])
    assert auctions_of(find_comparables(market.alfa, street.publish(days=1820)).own) == [nominal]
    page = market.browser(market.alfa).get(f"/auctions/{auction.id}/comparables/?rate=4.60").text
    assert "Real yield" in page and "Over TIIE" not in page


def test_a_firm_sees_its_own_rates_or_those_that_it_asks_for(market, street):
    street.quote(tiie_fondeo="7.00")
    auction = market.open(street.publish(reference="tiie_fondeo"))
    market.bid(market.alfa, auction, draft(M, "0.37"), draft(M, "0.31"), draft(M, "0.37"))
    market.bid(market.beta, auction, draft(M, "0.44"))
    path = f"auctions/{auction.id}/comparables/"

    def read(user, query=""):
        return [row["all_in"] for row in market.api(user).read(path + query)["yields"]]

    assert (read(market.alfa), read(market.issuer)) == (["7.3100", "7.3700"], [])
    assert read(market.alfa, "?rate=0.5&rate=-0.05") == ["6.9500", "7.5000"]
    page = one_line(market.browser(market.alfa).get(f"/{path}?rate=0,52").text)
    assert ">Spread (%)</th>" in page and ">7.31<" in page and ">7.52<" in page and ">7.44<" not in page
    for rate in ("x", "", "1e9", "100", "0.123", "9" * 20, "NaN"):
        assert market.api(market.alfa).get(f"/api/v1/{path}?rate={rate}").status_code == 400
        assert market.browser(market.alfa).get(f"/{path}?rate={rate}").status_code == 200


def test_the_side_column_draws_every_kind_of_result_without_a_query(market, street, django_assert_num_queries):
    street.quote(tiie_fondeo="7.00", cetes="6.90")
    street.sell("7.25"), street.sell("7.30", amount=None), street.sell("7.41", market.other_issuer)
    auction = street.publish()
    yields = convert_rates(auction, (Decimal(700 + step) / 100 for step in range(13)))
    context = {"auction": auction, "comparables": find_comparables(market.alfa, auction), "yields": yields}
    with django_assert_num_queries(0), translation.override("en"):
        column = "".join(render_to_string(f"awards/{name}.html", context) for name in ("comparables", "yields"))
    assert all(text in column for text in (">+0.25<", ">Void<", ">+0.51<", ">7.11<", "See the rest", "<circle"))
    assert ">7.12<" not in column


def test_a_bidder_that_may_not_view_finds_neither_comparables_nor_history(market, street):
    auction = street.sell("7.10")
    User.objects.filter(id=market.alfa.id).update(permissions=["administer"])
    paths = [f"auctions/{auction.id}/comparables/", "history/", "history/export.csv"]
    assert {market.browser(market.alfa).get(f"/{path}").status_code for path in paths} == {404}
    api = market.api(market.alfa)
    assert {api.get(f"/api/v1/{path}").status_code for path in (*paths, "history/hit-rate/")} == {404}


def test_the_history_is_filtered_alike_on_its_page_by_api_and_in_its_file(market, street):
    publish_udis(market)
    street.quote(tiie_fondeo="7.00")
    fixed = street.sell("7.10")
    floater = street.sell("0.25", reference="tiie_fondeo", days=91, grades=WEAKER)
    real = street.sell("4.50", currency="UDI", days=1820, grades=())
    rivals = street.sell("7.30", market.other_issuer, days=364)
    filters = {
        "": {fixed, floater, real, rivals},
        f"issuer={rivals.issuer_id}": {rivals},
        "kind=fixed": {fixed, rivals},
        "kind=floating": {floater},
        "kind=real": {real},
        "term=46-135": {floater},
        "term=274-364": {rivals},
        "term=long": {real},
        "rating_band=1&term=1-45": {fixed},
        "rating_band=6": {real},
        "first=2027-04-07&last=2027-04-08": {floater, real},
        "kind=real&rating_band=1": set(),
    }
    for user, route, table in ((market.alfa, "hit-rate/", "hits"), (market.coordinator, "", "issues")):
        api, browser = market.api(user), market.browser(user)
        for query, expected in filters.items():
            tickers = {auction.ticker for auction in expected}
            assert {row["ticker"] for row in api.read(f"history/{route}?{query}")["results"]} == tickers, query
            rows = records_of(browser.get(f"/history/?{query}").context[table])
            assert {getattr(row, "result", row).auction.ticker for row in rows} == tickers, query
            for file in (browser.get(f"/history/export.csv?{query}"), api.get(f"/api/v1/history/export.csv?{query}")):
                assert {row[0] for row in list(csv.reader(io.StringIO(file.text)))[1:]} == tickers, query


def test_a_bidders_file_has_its_own_figures_and_none_of_the_book(market, street):
    street.quote(tiie_fondeo="7.00")
    auction = market.open(street.publish(reference="tiie_fondeo", grades=(), ratings="=1+1"))
    market.bid(market.alfa, auction, draft(8 * M, "0.20"), draft(8 * M, "0.90"))
    market.bid(market.beta, auction, draft(7_654_300, "0.30"))
    market.decide(market.close(auction), 10 * M)

    def read(user):
        sheet = load_workbook(io.BytesIO(market.browser(user).get("/history/export.xlsx").content)).active
        assert all(cell.data_type != "f" for row in sheet.rows for cell in row)
        return dict(zip(*sheet.values, strict=True))

    own = read(market.alfa)
    assert (own["Term (days)"], own["Ratings"], own["Spread (%)"], own["Rate (%)"]) == (28, "=1+1", 0.3, None)
    assert (own["Demand (MXN)"], own["Allocated (MXN)"], own["Hit rate (%)"]) == (16 * M, 8 * M, 50)
    assert "Bid-to-cover" not in own and read(market.issuer)["Demand (MXN)"] == 23_654_300


def test_a_wrong_filter_is_named_and_exports_nothing(market, street):
    street.sell("7.10")
    browser = market.browser(market.alfa)
    for query in ("first=ayer", "first=9/4/2027&last=1/4/2027", "issuer=x", "rating_band=9", "term=2"):
        page = browser.get(f"/history/?{query}")
        assert page.context["form"].errors and "export.csv" not in page.text
        assert browser.get(f"/history/export.csv?{query}").url.startswith("/history/?")
        assert market.api(market.alfa).get(f"/api/v1/history/hit-rate/?{query}").status_code == 400
    backwards = market.api(market.issuer).get("/api/v1/history/?first=2027-04-09&last=2027-04-01")
    assert backwards.json()["errors"][0]["code"] == "period_invalid"
    assert browser.get("/history/export.pdf").status_code == 404
