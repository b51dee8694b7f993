import io
import json
from decimal import Decimal

import pytest
from pypdf import PdfReader

from apps.awards.services import duties
from apps.core import sandbox
from apps.core.calendar import at
from apps.notifications.letters import letter_of
from tests.market import THURSDAY, TUESDAY, WEDNESDAY, M, draft, pdf_text
from tests.rules.test_commands import cebur


@pytest.fixture
def auction(market):
    auction = market.open(mode="weighted", basis="discount")
    market.bid(
        market.alfa, auction, draft(30 * M, "7.20"), draft(20 * M, "7.30"), draft(10 * M, "7.20", client="=Fondo()")
    )
    market.bid(market.beta, auction, draft(80 * M, "7.50", client="Seguros"), draft(5 * M, "7.00"))
    market.strike(market.close(auction), 5)
    market.decide(auction)
    return auction


def checklist(market, auction):
    rows = market.api(market.coordinator).read(f"auctions/{auction.id}/checklist/")["results"]
    return {row["name"]: row["status"] for row in rows}


def test_a_member_assigns_its_pools_and_the_settlement_list_adds_up(market, auction):
    alfa, path = market.api(market.alfa), f"auctions/{auction.id}/clients/"
    high, low = (pool["price"] for pool in alfa.read(path)["pools"])
    lines = [{"client": "Uno", "amount": "10000100", "price": high}, {"amount": "20000000", "price": low}]
    assert alfa.send("post", path, {"lines": lines}).json()["errors"][0]["code"] == "totals_differ"
    lines.append({"client": "Dos", "amount": "19999900", "price": high})
    assert alfa.send("post", path, {"lines": lines}).status_code == 200
    payments = market.api(market.coordinator).read(f"auctions/{auction.id}/settlement/")["results"]
    expected = [("=Fondo()", 100_000), ("Uno", 100_001), ("Dos", 199_999), ("", 200_000), ("Seguros", 400_000)]
    assert [(row["client"], row["titles"]) for row in payments] == expected
    assert sum(Decimal(row["cash"]) for row in payments) == auction.result.proceeds
    assert checklist(market, auction)["clients"] == "done"
    sandbox.travel_to(at(THURSDAY, 0))
    assert alfa.send("post", path, {"lines": lines}).json()["errors"][0]["code"] == "settled"


def test_the_assignment_page_keeps_what_was_typed_until_it_adds_up(market, auction):
    page, url = market.browser(market.alfa), f"/auctions/{auction.id}/clients/"
    sent = {"client": ["Uno", "Dos"], "price": page.get(url).context["prices"], "key": "k"}
    wrong = page.post(url, sent | {"amount": ["30,000,000", "19,000,000"]})
    assert "add up to $19,000,000.00" in wrong.text and 'value="Dos"' in wrong.text
    assert "Assigned by you" in page.post(url, sent | {"amount": ["30,000,000", "20,000,000"]}, follow=True).text


def test_whoever_owes_a_duty_is_reminded_once_before_and_once_after(market, auction):
    assert [name for name, status in checklist(market, auction).items() if status != "done"] == [
        "result_notice",
        "placement_notice",
        "clients",
    ]
    for moment in (at(TUESDAY, 16), at(TUESDAY, 17), at(TUESDAY, 18), at(WEDNESDAY, 9), at(WEDNESDAY, 10)):
        sandbox.travel_to(moment)
        duties.sweep()
    assert market.notices(market.issuer)[2:] == ["due_soon", "overdue"]
    assert market.notices(market.alfa)[-1] == "due_soon" and "due_soon" not in market.notices(market.beta)
    public = f"/public/{auction.id}/result-notice.pdf"
    assert market.browser().get(public).status_code == 404
    assert (
        market.api(market.coordinator).send("post", f"auctions/{auction.id}/checklist/result_notice/").status_code
        == 403
    )
    assert market.api(market.issuer).send("post", f"auctions/{auction.id}/checklist/result_notice/").status_code == 204
    assert checklist(market, auction)["result_notice"] == "late" and market.browser().get(public).status_code == 200


def test_the_outage_duty_waits_for_the_mail_or_for_other_means(market, settings):
    auction = market.open()
    settings.MAIL_IS_SET_UP = True
    market.outage(auction, "continue")
    sandbox.travel_to(at(TUESDAY, 12, 31))
    duties.sweep()
    assert checklist(market, auction)["told"] == "overdue" and market.notices(market.coordinator)[-1] == "overdue"
    market.browser(market.coordinator).post(f"/auctions/{auction.id}/duties/told/")
    assert checklist(market, auction)["told"] == "late"


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
@pytest.mark.parametrize("language", ["en", "es-mx"])
def test_an_exported_book_allocates_to_the_same_result_offline(market, auction, tmp_path, extension, language):
    export = market.browser(market.issuer, language).get(f"/auctions/{auction.id}/files/book.{extension}")
    (file := tmp_path / f"book.{extension}").write_bytes(export.content)
    done = cebur(
        "allocate", file, "--amount", 100 * M, "--mode", "weighted", "--basis", "discount", "--days", 28, "--json"
    )
    assert auction.result.figures.items() <= json.loads(done.stdout).items()


@pytest.mark.parametrize(
    ("user", "name", "words"),
    [
        (
            "alfa",
            "convocatoria",
            ["one hundred million pesos", "153/1", "6 Apr 2027, 12:00–14:00", "Who may buy", "/bases/"],
        ),
        ("alfa", "form", ["Nominal amount", "Participant", "undertakes irrevocably to buy from Lead Ficticia"]),
        ("beta", "letter", ["$40,000,000.00", "$39,768,000.00", "Sin firma"]),
        ("issuer", "book", ["Cumulative demand curve", "=Fondo()", "Cut-off 7.50"]),
        ("issuer", "result-notice", ["7.34%", "Price at the weighted rate $99.4324", "fewer than four bidders"]),
        ("issuer", "placement-notice", ["Aviso de colocación", "7.34%", "5 May 2027"]),
    ],
)
def test_each_document_states_its_figures(market, auction, user, name, words):
    text = pdf_text(market.browser(market.users[user]).get(f"/auctions/{auction.id}/files/{name}.pdf").content)
    assert [word for word in ["ACME 00127", *words] if word not in text] == []


def test_a_weighted_result_gives_each_bidder_its_own_prices_and_no_other(market, auction):
    facts = dict(letter_of(market.alfa.notices.get(kind="allocated")).facts)
    prices = {"Your price for 400,000 titles": "$99.4431", "Your price for 200,000 titles": "$99.4354"}
    assert {label: value for label, value in facts.items() if "rice" in label} == prices
    assert dict(letter_of(market.beta.notices.get(kind="allocated")).facts)["Your price"] == "$99.4200"
    browser, path = market.browser(market.alfa), f"/auctions/{auction.id}/"
    for text in (browser.get(path + "bid/").text, pdf_text(browser.get(path + "files/letter.pdf").content)):
        assert all(label in text for label in prices) and "99.4324" not in text
    page = browser.get(path + "result/").text
    assert all(label in page for label in prices) and "Price per title" not in page


def test_a_bidder_with_many_prices_is_given_their_range(market):
    auction = market.open(mode="weighted", basis="discount")
    market.bid(market.alfa, auction, *(draft(M, f"7.{step}") for step in range(20, 51)))
    market.decide(market.close(auction))
    facts = dict(letter_of(market.alfa.notices.get(kind="allocated")).facts)
    assert facts["Your prices"] == "From $99.4200 to $99.4431. Your bids show each one."


def test_history_gives_the_hit_rate_and_the_auditor_searches_the_trail(market, auction):
    [row] = market.api(market.beta).read("history/hit-rate/")["results"]
    assert (row["bids"], row["demand"], row["amount"], row["hit_rate"]) == (1, "80000000.00", "40000000.00", "50.0")
    assert [row["rate"] for row in market.api(market.issuer).read("history/")["results"]] == ["7.34"]
    [entry] = market.api(market.auditor).read("audit/?action=bid_struck&text=acme")["results"]
    assert (entry["actor"], entry["detail"]) == ("coordinator", {"folio": "5"})


def test_the_form_is_signed_on_the_page_that_holds_the_bids(market, auction, settings):
    settings.DESK_CONTACT = "55 0000 0000, 55 0000 0001 o 55 0000 0002, y el correo mesa.de.control@test.example"
    form = market.browser(market.alfa, "es-mx").get(f"/auctions/{auction.id}/files/form.pdf").content
    [page] = PdfReader(io.BytesIO(form)).pages
    assert "Firma y fecha" in page.extract_text()
