"""The issuer's maturities, the cost of its past issues, and rolling a note over."""

from datetime import date
from decimal import Decimal

from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.convocatorias.models import Auction
from apps.convocatorias.queries import papers
from apps.convocatorias.services import drafts
from apps.custody.models import Call, Cebur
from apps.direct.services import purchases
from apps.rates.models import ReferenceRate
from apps.treasury.services.rolling import roll_over
from tests.auction.test_papers import closed, set_costs
from tests.custody.office import Office
from tests.direct.test_direct import firm, offer
from tests.market import MONDAY, WEDNESDAY, M, pdf_text, refused
from tests.treasury.sheets import FIXED, load


def test_the_ladder_has_maturities_amortisations_calls_and_what_has_yet_to_settle(market):
    load(market, FIXED | {"amortisation": "3: 40", "call_premiums": "01/01/2027: 1"})
    Call.objects.create(note=Cebur.objects.get(), day=date(2027, 5, 6), percent=50)
    market.decide(closed(market))
    weeks = market.api(market.issuer).read("debt/maturities/")["results"]
    assert [(week["monday"], week["principal"], [one["kind"] for one in week["payments"]]) for week in weeks] == [
        ("2027-04-12", "40000000.00", ["repayment"]),
        ("2027-05-03", "130000000.00", ["redemption", "call"]),
        ("2028-10-09", "30000000.00", ["redemption"]),
    ]
    first = market.api(market.issuer).read("debt/payments/")["results"][0]
    assert (first["day"], first["kind"], first["amount"]) == ("2027-04-15", "interest", "4550000.00")
    home = market.browser(market.issuer).get("/").text
    assert "$130,000,000" in home and "Later, in 2028" in home and "$800,000,000" in home
    assert market.api(market.other_issuer).read("debt/maturities/")["results"] == []


def test_a_past_issue_is_measured_over_the_cetes_of_its_day(market):
    ReferenceRate.objects.create(reference="cetes", day=MONDAY, rate=Decimal(7))
    auction = closed(market)
    set_costs(market, auction)
    market.decide(auction)
    [cost] = market.api(market.issuer).read("debt/costs/")["results"]
    assert (cost["reference"], cost["over"], cost["all_in_over"]) == ("CETES 28", "0.2000", "1.0947")
    assert "+109.5" in market.browser(market.issuer).get("/").text


def test_rolling_over_drafts_the_same_issue_for_the_day_of_maturity_once(market):
    office = Office(market)
    for bidder in (market.alfa, market.beta):
        office.give(bidder, 50 * M)
    auction = closed(market, tie="peps", use_of_proceeds="Inventarios")
    set_costs(market, auction)
    market.decide(auction)
    office.go(WEDNESDAY)
    browser, path = market.browser(market.issuer), f"/debt/notes/{Cebur.objects.get().pk}/roll-over/"
    assert path in browser.get("/").text
    assert len({browser.post(path).url for _click in range(2)}) == 1
    rolled = Auction.objects.get(state="draft")
    assert (rolled.issue_date, rolled.days, rolled.target) == (auction.maturity_date, 28, 100 * M)
    assert (rolled.tie, rolled.use_of_proceeds) == ("peps", "Inventarios")
    assert papers.list_costs(rolled) == papers.list_costs(auction)
    assert path not in browser.get("/").text
    drafts.delete_draft(by=market.issuer, auction=rolled)
    assert market.publish(roll_over(by=market.issuer, note=Cebur.objects.get())).ticker == "ACME 00227"


def test_a_loaded_note_rolls_over_only_near_its_maturity_and_never_too_late_to_publish(market):
    load(market, FIXED, FIXED | {"ticker": "ACME 00127", "issue_date": "2027-01-05", "maturity_date": "2027-04-06"})
    far, near = Cebur.objects.order_by("pk")
    with refused("not_maturing"):
        roll_over(by=market.issuer, note=far)
    rolled = market.publish(roll_over(by=market.issuer, note=near))
    assert (rolled.issue_date, rolled.days, rolled.coupon_days) == (WEDNESDAY, 91, 28)


def test_a_direct_placement_has_its_costs_on_the_aviso_and_on_the_home(market):
    deal = offer(market, firm(market.alfa, 100))
    set_costs(market, deal.issue)
    purchases.confirm(by=market.alfa, deal=deal)
    [cost] = market.api(market.issuer).read("debt/costs/")["results"]
    # It sells at a discount, for 99,443,100, costs 69,155.55 and repays 100,000,000.
    assert (cost["rate"], cost["all_in"]) == ("7.2000", "8.1000")
    aviso = market.api(market.issuer).get(f"/api/v1/auctions/{deal.pk}/files/placement-notice.pdf")
    assert "Net proceeds $99,373,944.45" in pdf_text(aviso.content)


def test_an_issuers_debt_takes_the_same_queries_however_many_notes_it_has(market):
    browser, api = market.browser(market.issuer), market.api(market.issuer)
    routes = [f"/api/v1/debt/{name}/" for name in ("notes", "payments", "maturities", "costs")]

    def add_notes(*numbers: int) -> None:
        small = FIXED | {"titles": "1000", "amortisation": "1: 40", "call_premiums": "01/01/2027: 1"}
        load(market, *(small | {"ticker": f"ACME 25-{number}"} for number in numbers))
        for _number in numbers:
            deal = offer(market, firm(market.alfa, 1))
            set_costs(market, deal.issue)
            purchases.confirm(by=market.alfa, deal=deal)
            for notice in ("result_notice", "placement_notice"):
                assert api.send("post", f"auctions/{deal.pk}/checklist/{notice}/").status_code < 300

    def count_queries(client, path: str) -> int:
        client.get(path)
        with CaptureQueriesContext(connection) as queries:
            assert client.get(path).status_code == 200
            return len(queries)

    def count_all() -> list[int]:
        return [count_queries(browser, "/"), count_queries(browser, "/debt/"), *(count_queries(api, r) for r in routes)]

    add_notes(1)
    few = count_all()
    add_notes(2, 3, 4)
    assert count_all() == few


def test_a_long_ladder_names_every_note_and_has_rows_only_for_the_first(market):
    near = FIXED | {"issue_date": "2027-03-04", "maturity_date": "2027-06-03", "titles": "1000"}
    load(market, *(near | {"ticker": f"ACME 27-{number}"} for number in range(1, 28)))
    home = market.browser(market.issuer).get("/").text
    assert home.count("/roll-over/") == 25 and "ACME 27-26, ACME 27-27" in home and "$2,700,000" in home
