from base64 import b64encode
from datetime import date, timedelta
from decimal import Decimal

import pytest

from apps.core.calendar import BankCalendar
from apps.rates.queries.market import load_market
from apps.rates.queries.series import list_references
from apps.rates.services.values import publish_values
from tests.market import MONDAY

TIIE_91 = {"code": "tiie_91", "name": "TIIE 91", "sie_id": "sf43878", "term_days": 91}
PAGE = "/reference-rates/"


def errors(answer):
    return [(error["code"], error["attr"]) for error in answer.json()["errors"]]


def upload(market, text):
    body = {"name": "t.csv", "content": b64encode(text.encode()).decode()}
    return market.api(market.desk).send("post", "reference-rates/sheet/", body)


def test_the_operator_adds_a_series_that_sheets_and_notes_then_use(market):
    assert market.api(market.desk).send("post", "series/", TIIE_91).status_code == 403
    assert [market.api(market.operator).send("post", "series/", TIIE_91).status_code for _try in "12"] == [201, 201]
    for day, heading in enumerate(["SF43878", "tiie_91", "TIIE a 91 días Tasa de interés en por ciento anual"], 1):
        assert len(upload(market, f"Fecha,{heading}\n2027-03-0{day},7.3").json()) == 1
    series = load_market(["tiie_91"], BankCalendar(), since=date.min).get_series("tiie_91")
    assert (series.label, series.term_days, len(series.values)) == ("TIIE 91", 91, 3)
    assert market.publish(reference="tiie_91").get_reference_display() == "TIIE 91"
    assert [code for code, _name in list_references()][-2:] == ["cetes_364", "tiie_91"]


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"code": "udi"}, ("series_exists", "code")),
        ({"code": "Tiie 91"}, ("code_invalid", "code")),
        ({"code": "day"}, ("heading_taken", "code")),
        ({"name": "Cetes a 28 días"}, ("series_exists", "name")),
        ({"name": "91"}, ("name_invalid", "name")),
        ({"sie_id": "SF43783"}, ("series_exists", "sie_id")),
        ({"sie_id": "SF1/../x"}, ("sie_id_invalid", "sie_id")),
    ],
)
def test_a_series_that_could_be_taken_for_another_is_refused(market, change, expected):
    assert errors(market.api(market.operator).send("post", "series/", TIIE_91 | change)) == [expected]


def test_once_a_series_has_values_only_its_id_changes(market):
    browser, api = market.browser(market.operator), market.api(market.operator)
    assert browser.post(f"{PAGE}new-series/", TIIE_91 | {"term_days": 19, "is_rate": "on"}).status_code == 302
    fields = {"name": "TIIE 91", "term_days": 91}
    assert api.send("put", "series/tiie_91/", fields).json()["term_days"] == 91
    upload(market, "Fecha,TIIE 91\n2027-04-05,7.3")
    assert errors(api.send("put", "series/tiie_91/", fields | {"is_weekly": True})) == [("series_in_use", "is_weekly")]
    seen = browser.get(f"{PAGE}series/tiie_91/edit/").context["form"]["seen"].value()
    assert browser.post(f"{PAGE}series/tiie_91/edit/", {"sie_id": "SF60649", "seen": seen}).status_code == 302
    assert api.read("series/tiie_91/") == TIIE_91 | {"sie_id": "SF60649", "is_rate": True, "is_weekly": False}
    assert api.send("put", "series/cetes/", fields).status_code == 404


@pytest.mark.parametrize(
    ("reference", "days_ahead", "rate", "answer"),
    [
        ("udi", 19, "8.123456", "8.123456"),
        ("udi", 0, "108.1", "108.100000"),
        ("fix", 0, "18.5", "18.5000"),
        ("tiie_28", 0, "7.25", "7.2500"),
        ("udi", 32, "8.1", ("day_in_future", "day")),
        ("udi", 0, "8.1234567", ("rate_invalid", "rate")),
        ("udi", 0, "0", ("rate_invalid", "rate")),
        ("tiie_28", 1, "7.25", ("day_in_future", "day")),
        ("tiie_28", 0, "7.25001", ("rate_invalid", "rate")),
        ("tiie_92", 0, "7.25", ("invalid_choice", "reference")),
    ],
)
def test_each_series_keeps_its_own_decimals_and_days(market, reference, days_ahead, rate, answer):
    api = market.api(market.desk)
    body = {"reference": reference, "day": str(MONDAY + timedelta(days=days_ahead)), "rate": rate}
    sent = api.send("post", "reference-rates/", body)
    assert (
        errors(sent)[0] if sent.status_code == 400 else api.read("reference-rates/")["results"][0]["rate"]
    ) == answer


def test_a_typed_value_that_jumps_is_stored_only_once_confirmed(market):
    publish_values(by=market.desk, reference="udi", values={MONDAY: Decimal("8.123456")})
    browser, typed = market.browser(market.desk), {"reference": "udi", "day": "06/04/2027", "rate": "81.24"}
    assert "is_confirmed" not in browser.get(PAGE).text
    doubted = browser.post(PAGE, typed).text
    assert "by more than a fifth" in doubted and 'name="is_confirmed"' in doubted
    assert browser.post(PAGE, typed | {"is_confirmed": "on"}).status_code == 302


def test_the_page_charts_each_series_and_shows_its_gaps(market):
    values = {date(2027, 3, day): Decimal(7) for day in (23, 24, 31)}
    publish_values(by=market.desk, reference="tiie_28", values=values)
    # 25 and 26 March are Holy Week.
    assert market.api(market.alfa).read("series/tiie_28/gaps/")["results"] == [
        {"first": "2027-03-29", "last": "2027-03-30", "days": 2},
        {"first": "2027-04-01", "last": "2027-04-02", "days": 2},
    ]
    for address in (PAGE, f"{PAGE}series/tiie_28/?span=all"):
        page = market.browser(market.alfa).get(address).text
        assert (page.count('<svg class="chart"'), page.count('class="left-out"'), page.count("h0")) == (1, 2, 2)


def test_a_new_value_wakes_the_parties_to_an_auction_on_it(market):
    publish_values(by=market.desk, reference="tiie_28", values={MONDAY: Decimal(7)})
    auction = market.open(reference="tiie_28")
    heard = market.browser(market.issuer).get(f"/auctions/{auction.id}/live/").topics_by_feed[""]
    assert [topic for topic in heard if topic.startswith("rates")] == ["rates:tiie_28"]
