from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.db import connection

from apps.core import clock, sandbox
from apps.core.calendar import at
from apps.notifications.letters import letter_of
from apps.notifications.models import Notice
from apps.rates.models import Fetcher, ReferenceRate
from apps.rates.queries.values import load_values
from apps.rates.services.fetches import fetch_if_due
from apps.rates.services.values import publish_reference
from scripts.server import eventually
from tests.market import MONDAY, TUESDAY
from tests.rates.sie import TOKEN, Sie, error

FONDEO, TIIE, CETES, UDI = "SF331451", "SF43783", "SF43936", "SP68257"
WEDNESDAY, THURSDAY, FRIDAY = date(2027, 3, 31), date(2027, 4, 1), date(2027, 4, 2)
PAGE = "/reference-rates/"


@pytest.fixture
def sie(settings):
    server = Sie()
    settings.BANXICO_TOKEN, settings.BANXICO_URL = TOKEN, server.url
    yield server
    server.stop()


def stored(code):
    return {day: str(value) for day, value in load_values(code).items()}


def fetch_again():
    sandbox.travel_to(Fetcher.objects.get().due_at)
    fetch_if_due()


def status(market):
    return market.api(market.desk).read("reference-rates/fetch/")


def told(market):
    return list(market.desk.notices.order_by("id").values_list("kind", flat=True))


def test_with_no_token_nothing_is_fetched(market, sie, settings):
    settings.BANXICO_TOKEN = ""
    fetch_if_due()
    assert market.api(market.desk).send("post", "reference-rates/fetch/").json()["errors"][0]["code"] == "fetching_off"
    assert (sie.asked, status(market)) == ([], {"is_on": False, "last": None, "held": []})
    assert "Nothing is fetched" in market.browser(market.desk).get(PAGE).text


def test_new_values_are_fetched_each_day_and_an_empty_reply_is_no_fault(market, sie):
    ahead = MONDAY + timedelta(days=5)
    sie.values = {
        FONDEO: {THURSDAY: "N/E", FRIDAY: "7.01"},
        UDI: {ahead: "8.123456"},
        CETES: {ahead: "7"},
        TIIE: {FRIDAY: "N/E"},
    }
    for _sweep in range(2):
        fetch_if_due()
    assert (stored("tiie_fondeo"), stored("udi"), stored("cetes")) == ({FRIDAY: "7.0100"}, {ahead: "8.123456"}, {})
    assert len(sie.asked) == 8 and TOKEN not in "".join(sie.asked)
    assert (status(market)["last"]["added"], status(market)["last"]["problems"], told(market)) == (2, [], [])

    sie.values[FONDEO][MONDAY] = "7.02"
    sandbox.travel_to(at(TUESDAY, 7))
    fetch_if_due()
    assert stored("tiie_fondeo")[MONDAY] == "7.0200" and ReferenceRate.objects.count() == 3
    assert Fetcher.objects.get().due_at == at(TUESDAY, 14)


def test_a_correction_and_a_doubt_wait_until_the_desk_has_seen_them(market, sie):
    publish_reference(by=market.desk, reference="tiie_28", day=WEDNESDAY, rate=Decimal("7.25"))
    sie.values = {TIIE: {WEDNESDAY: "7.26", THURSDAY: "7.27"}, CETES: {THURSDAY: "0.0727"}}
    fetch_if_due()
    fetch_again()
    assert (stored("tiie_28"), stored("cetes")) == ({WEDNESDAY: "7.2500", THURSDAY: "7.2700"}, {})
    assert told(market) == ["values_held"] * 2
    assert [(one["rate"], one["stored"]) for one in status(market)["held"]] == [("0.0727", None), ("7.2600", "7.2500")]

    browser = market.browser(market.desk)
    assert "0.0727" in browser.get(PAGE).text and "0.0727" not in market.browser(market.alfa).get(PAGE).text
    review = browser.get(f"{PAGE}fetch/review/")
    assert "looks like a fraction" in review.text and "7.2500 →" in review.text
    seen = {"content": review.context["content"], "version": review.context["preview"].version}
    browser.post(f"{PAGE}upload/", seen | {"step": "confirm", "is_confirmed": "on"})
    assert (stored("tiie_28")[WEDNESDAY], stored("cetes"), status(market)["held"]) == (
        "7.2600",
        {THURSDAY: "0.0727"},
        [],
    )


def test_a_dismissed_value_stays_quiet_and_a_stale_dismissal_leaves_a_newer_one(market, sie):
    sie.values = {CETES: {THURSDAY: "0.07"}}
    fetch_if_due()
    dismissal = {"do": f"dismiss {status(market)['held'][0]['id']}"}
    market.browser(market.desk).post(f"{PAGE}fetch/", dismissal)
    fetch_again()
    assert (status(market)["held"], told(market)) == ([], ["values_held"])

    sie.values = {CETES: {THURSDAY: "0.08"}}
    fetch_again()
    market.browser(market.desk).post(f"{PAGE}fetch/", dismissal)
    [held] = status(market)["held"]
    left = market.api(market.desk).send("post", "reference-rates/fetch/dismiss/", {"ids": [held["id"]]}).json()
    assert (held["rate"], left["held"], stored("cetes")) == ("0.0800", [], {})


def series(*data, id=FONDEO):
    return {"bmx": {"series": [{"idSerie": id, "datos": [{"fecha": day, "dato": value} for day, value in data]}]}}


@pytest.mark.parametrize(
    ("answer", "code", "goes_on"),
    [
        ((400, error("Formato de series incorrecto."), {}), "refused", True),
        ((404, b"", {}), "refused", True),
        ((200, b"<html>Mantenimiento</html>", {}), "not_a_sheet", True),
        ((200, b"", {}), "not_a_sheet", True),
        ((200, b" " * 2**21 + b"{}", {}), "file_too_large", True),
        ((200, series(("02/04/2027", "7"), id=TIIE), {}), "unknown_reference", True),
        ((200, series(("01/04/2027", "7"), ("02/04/2027", "7\0")), {}), "not_a_rate", True),
        ((200, series(("02/04/2027", "7"), ("02/04/2027", "7.1")), {}), "two_rates", True),
        ((200, series(("20/05/2027", "7")), {}), "day_in_future", True),
        ((200, b'{"bmx": {', {"Content-Length": 500}), "not_a_sheet", True),
        ((503, b"<html></html>", {}), "refused", False),
        ((302, b"", {"Location": "/elsewhere"}), "refused", False),
        ((429, b"", {}), "limit_reached", False),
    ],
    ids=range(13),
)
def test_a_bad_answer_stores_nothing_of_its_series_and_the_desk_is_told_once_a_day(market, sie, answer, code, goes_on):
    sie.answers, sie.values = {FONDEO: answer}, {TIIE: {FRIDAY: "7.25"}}
    fetch_if_due()
    assert len(sie.asked) == (8 if goes_on else 1)
    fetch_again()
    assert [problem["code"] for problem in status(market)["last"]["problems"]] == [code]
    assert (stored("tiie_fondeo"), bool(stored("tiie_28")), told(market)) == ({}, goes_on, ["fetch_failed"])
    sie.answers = {}
    fetch_again()
    assert (status(market)["last"]["problems"], stored("tiie_28")) == ([], {FRIDAY: "7.2500"})


@pytest.mark.parametrize("in_header", [True, False])
def test_a_spent_limit_is_waited_out(market, sie, in_header):
    wait = ({}, {"Bmx-secondsToReset": 7200}) if in_header else ({"secondsToReset": 7200}, {})
    sie.answers = {FONDEO: (400, error("Límite de consultas superado.", **wait[0]), wait[1])}
    fetch_if_due()
    assert market.api(market.desk).send("post", "reference-rates/fetch/").status_code == 409
    sandbox.travel_to(clock.now() + timedelta(minutes=110))
    fetch_if_due()
    assert len(sie.asked) == 1
    sandbox.travel_to(clock.now() + timedelta(minutes=11))
    fetch_if_due()
    assert len(sie.asked) == 2


@pytest.mark.parametrize("token", ["0dd" * 21, "0dd0dd0dd\nX: y"])
def test_a_refused_token_is_never_shown_or_logged(market, sie, settings, caplog, token):
    settings.BANXICO_TOKEN = token
    fetch_if_due()
    page = market.browser(market.desk).get(PAGE).text
    assert "CEBUR_BANXICO_TOKEN" in page
    assert "0dd0dd" not in f"{page}{status(market)}{caplog.text}{[letter_of(one) for one in Notice.objects.all()]}"


def test_a_server_that_is_silent_or_down_is_tried_again(market, sie, monkeypatch):
    monkeypatch.setattr("apps.rates.sie.TIMEOUT_SECONDS", 0.05)
    sie.may_answer.clear()
    fetch_if_due()
    assert status(market)["last"]["problems"][0]["detail"] == "Banco de México could not be reached: TimeoutError."
    sie.stop()
    assert market.api(market.desk).send("post", "reference-rates/fetch/").status_code == 202
    fetch_if_due()
    assert "Connection refused" in status(market)["last"]["problems"][0]["detail"]


def test_the_token_is_sent_only_over_https_or_loopback(market, sie, settings):
    settings.BANXICO_URL = sie.url.replace("http:", "ftp:")
    fetch_if_due()
    assert (sie.asked, status(market)["last"]["problems"][0]["code"]) == ([], "bad_url")


def test_of_two_workers_one_fetches_and_the_desk_does_not_wait_for_it(shared_market, sie):
    def work():
        try:
            fetch_if_due()
        finally:
            connection.close()

    sie.values = {FONDEO: {FRIDAY: "7.01"}}
    sie.may_answer.clear()
    with ThreadPoolExecutor(2) as pool:
        runs = [pool.submit(work) for _worker in range(2)]
        eventually(lambda: sie.asked and any(run.done() for run in runs))
        publish_reference(by=shared_market.desk, reference="tiie_fondeo", day=FRIDAY, rate=Decimal("7.02"))
        sie.may_answer.set()
        assert [run.result() for run in runs] == [None, None]
    assert (len(sie.asked), stored("tiie_fondeo")) == (8, {FRIDAY: "7.0200"})
    assert [one["rate"] for one in status(shared_market)["held"]] == ["7.0100"]
