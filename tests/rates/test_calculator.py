import json
from datetime import date, timedelta
from decimal import Decimal

import pytest

from apps.convocatorias.services.market import set_day
from apps.custody.models import Cebur, Kind, Period, Security
from apps.notes.commands import price, schedule
from apps.notes.forms import PRESETS
from apps.notes.rules.terms_text import read_terms, write_terms
from apps.rates.services.values import publish_reference, publish_values
from tests.market import MONDAY

PAGE = "/calculator/"
FLOATER = {"issue_date": "2027-03-04", "days": 84, "reference": "tiie_fondeo", "rate": "0.40"}
FLAT = {MONDAY - timedelta(days=back): Decimal(7) for back in range(40)}
BONO = {
    "issue_date": "09/01/2025",
    "days": "1092",
    "currency": "MXN",
    "face_value": "100",
    "basis": "yield",
    "rate": "18",
    "accrual": "nominal",
    "on": "30/01/2025",
    "given": "rate",
    "figure": "19",
    "titles": "1",
}


def words(page):
    return " ".join(page.text.split())


def store_note(market, **more):
    terms = read_terms(FLOATER)
    security = Security.objects.create(symbol="CANARIO 27", kind=Kind.CEBUR, issuer=market.issuer.organisation, **more)
    copies = {name: getattr(terms, name) for name in ("issue_date", "maturity_date", "reference")}
    return Cebur.objects.create(security=security, stored_terms=write_terms(terms), **copies)


def test_the_api_answers_as_the_commands_do(market, tmp_path, capsys):
    publish_values(by=market.desk, reference="tiie_fondeo", values=FLAT)
    (terms := tmp_path / "terms.json").write_text(json.dumps(FLOATER))
    (rates := tmp_path / "rates.csv").write_text("\n".join(["date,tiie_fondeo", *(f"{day},7" for day in FLAT)]))
    questions = {
        schedule: ("schedule", {"titles": 1000, "withholding": "0.9"}),
        price: ("price", {"titles": 1000, "on": "2027-04-06", "spread": "-0.05"}),
    }
    for command, (route, asked) in questions.items():
        command.main(
            [str(terms), f"--rates={rates}", "--json", *(f"--{name}={value}" for name, value in asked.items())]
        )
        answer = market.api(market.alfa).send("post", f"calculator/{route}/", {"terms": FLOATER, **asked})
        assert answer.json() == json.loads(capsys.readouterr().out)


def test_the_api_uses_the_platforms_calendar(market):
    set_day(by=market.operator, day=date(2027, 4, 1), is_business_day=False, reason="Cierre")
    answer = market.api(market.alfa).send("post", "calculator/schedule/", {"terms": FLOATER})
    assert answer.json()["periods"][0]["paid_on"] == "2027-04-02"


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"terms": FLOATER | {"reference": "udi"}}, (400, "terms.reference")),
        ({"terms": FLOATER | {"lookback": 6}}, (400, "terms.lookback")),
        ({"terms": []}, (400, "terms")),
        ({"price": "100"}, (400, None)),
        ({"on": "2027-06-01"}, (400, "on")),
        ({}, (409, None)),
    ],
)
def test_the_api_names_what_it_refuses(market, change, expected):
    body = {"terms": FLOATER, "on": "2027-04-06", "spread": "0.3"} | change
    answer = market.api(market.alfa).send("post", "calculator/price/", body)
    assert (answer.status_code, answer.json()["errors"][0]["attr"]) == expected


def test_the_page_goes_from_yield_to_price_and_back(market):
    browser = market.browser(market.alfa)
    page = browser.get(PAGE, BONO)
    assert round(page.context["quote"].clean, 5) == Decimal("97.76269") and "1.050000" in page.text
    assert len(page.context["chart"]["bars"]) == 6 + 1
    back = browser.get(page.context["reverse_link"]).context
    assert (back["is_from_price"], back["quote"].rate) == (True, 19)


@pytest.mark.parametrize("preset", PRESETS)
def test_a_preset_opens_priced_with_its_conventions_folded(market, preset):
    publish_values(by=market.desk, reference="tiie_fondeo", values=FLAT)
    page = market.browser(market.alfa).get(PAGE, {"preset": preset})
    assert 99 < page.context["quote"].clean < 101 and '<details class="card">' in page.text


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"days": "0"}, "days"),
        ({"days": "9" * 30}, "days"),
        ({"basis": "discount"}, "basis"),
        ({"reference": "udi"}, "reference"),
        ({"amortisation": "7: 10"}, "amortisation"),
        ({"call_premiums": "01/01/2030: 1"}, "call_premiums"),
        ({"on": "06/01/2028"}, "on"),
        ({"figure": "-95"}, "figure"),
        ({"given": "price", "figure": "0"}, "figure"),
        ({"titles": "0"}, "titles"),
        ({"withholding": "100"}, "withholding"),
    ],
)
def test_bad_terms_are_refused_beside_their_field(market, change, field):
    page = market.browser(market.alfa).get(PAGE, BONO | change)
    assert list(page.context["form"].errors) == [field] and f'id="id_{field}_error"' in page.text


def test_an_issued_note_shows_each_value_behind_a_coupon_and_what_changed_since(market):
    publish_values(by=market.desk, reference="tiie_fondeo", values=FLAT)
    note, browser = store_note(market), market.browser(market.alfa)
    page = browser.get(PAGE, {"note": note.pk, "period": 1})
    first, second, _third = page.context["payments"].page
    assert (first.rate, first.is_estimate) == (Decimal("7.42"), False)
    assert second.is_estimate and "Estimate" in page.text
    observed = page.context["behind"]["fixing"].observations
    assert (observed[0].day, sum(one.days for one in observed)) == (date(2027, 3, 2), 28)

    ends = date(2027, 4, 1)
    Period.objects.create(note=note, number=1, starts=note.issue_date, ends=ends, paid_on=ends, rate=Decimal("7.42"))
    publish_reference(by=market.desk, reference="tiie_fondeo", day=date(2027, 3, 5), rate=Decimal(8), substitute="<b>")
    page = words(browser.get(PAGE, {"note": note.pk, "period": 1}))
    assert "It was paid at a rate of 7.42." in page and "Declared substitute: &lt;b&gt;" in page


def test_a_note_that_awaits_its_notice_is_known_only_to_those_who_may(market):
    note = store_note(market, awaits_notice=True)

    def find_who_sees():
        opened = {
            name
            for name, user in market.users.items()
            if market.browser(user).get(PAGE, {"note": note.pk}).status_code == 200
        }
        assert opened == {
            name for name, user in market.users.items() if "CANARIO" in market.browser(user).get(PAGE).text
        }
        return opened

    assert find_who_sees() == {"issuer", "operator", "auditor"}
    Security.objects.update(awaits_notice=False)
    assert find_who_sees() == set(market.users)
