"""Messages and sheets, out and in."""

import io
from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from openpyxl import load_workbook

from apps.custody.models import Settlement
from apps.depository.models import Confirmation
from tests.depository.depository import (
    ISIN,
    account_of,
    answer,
    attach,
    listed,
    place,
    register,
    send,
    sheet_of,
    upload,
)
from tests.market import THURSDAY, one_line

SYMBOL = "ACME 00127"


@pytest.fixture
def awarded(office, market):
    register(market, market.issuer, market.alfa, market.beta)
    place(office)
    return listed(market, market.alfa)[0]


def test_a_winners_instruction_is_an_mt541_and_is_sent_once(market, awarded):
    assert send(market, market.alfa).split("\r\n") == [
        "{1:F01FICTMXMMAXXX0000000000}{2:I541INDEMXMMXXXXN}{4:",
        *(":16R:GENL", f":20C::SEME//{awarded['reference']}", ":23G:NEWM", ":16S:GENL"),
        *(":16R:TRADDET", ":98A::SETT//20270407", ":98A::TRAD//20270406"),
        *(f":35B:ISIN {ISIN}", "/MX/93 ACME 00127", ":16S:TRADDET"),
        *(":16R:FIAC", ":36B::SETT//UNIT/600000,", f":97A::SAFE//{account_of(market.alfa)}", ":16S:FIAC"),
        *(":16R:SETDET", ":22F::SETR//PLAC"),
        *(":16R:SETPRTY", f":95R::DEAG/INDE/{account_of(market.issuer)}", ":16S:SETPRTY"),
        *(":16R:SETPRTY", ":95P::PSET//INDEMXMMXXX", ":16S:SETPRTY"),
        *(":16R:AMT", ":19A::SETT//MXN60000000,", ":16S:AMT", ":16S:SETDET", "-}"),
    ]
    assert market.api(market.trader).send("post", "depository/files/").json()["errors"][0]["code"] == "nothing_to_send"
    assert send(market, market.issuer).count("{2:I543") == 2
    [made] = market.api(market.issuer).read("depository/files/")["results"]
    assert (made["instructions"], made["cancellations"]) == (2, 0)


def test_a_note_with_no_isin_is_named_by_its_local_codes(office, market):
    register(market, market.issuer, market.alfa, bic="")
    place(office, isin="")
    text = send(market, market.alfa)
    assert text.startswith("{4:\r\n") and ":35B:/MX/93 ACME 00127\r\n:16S:TRADDET" in text
    assert upload(market, market.alfa, answer(text)) == (0, 1, 0)


def test_the_sheet_of_instructions_confirms_only_once_its_days_are_filled_in(market, awarded):
    for user, language, outcome in ((market.alfa, "es-mx", (0, 1, 0)), (market.issuer, "en", (1, 1, 0))):
        made = market.api(user).send("post", "depository/files/").json()
        content = market.browser(user, language).get(f"/depository/files/{made['id']}.xlsx").content
        assert "Give the day on which it settled" in upload(market, user, content)
        book, filled = load_workbook(io.BytesIO(content)), io.BytesIO()
        assert [cell.value for cell in book.active[2][5:9]] == [ISIN, "93", "ACME", "00127"]
        for row in book.active.iter_rows(min_row=2):
            row[15].value = date(2027, 4, 7)
        book.save(filled)
        assert upload(market, user, filled.getvalue()) == outcome


def test_nobody_closes_a_line_on_its_own_word_or_with_anothers_reference(office, market, awarded):
    for _again in range(2):
        upload(market, market.alfa, sheet_of([awarded, awarded]))
    upload(market, market.trader, sheet_of([awarded]))
    issuers = awarded | {"reference": awarded["reference"][:-1] + "D"}
    made_up = awarded | {"reference": "CB9999999999R"}
    for user, row in ((market.alfa, issuers), (market.beta, awarded), (market.beta, made_up)):
        told = f"Row 2: None of your instructions has the reference “{row['reference']}”."
        assert upload(market, user, sheet_of([row])) == told
    assert office.held(market.alfa) == {} and Confirmation.objects.count() == 1


def test_a_wrong_file_is_refused_whole_with_its_line(market, awarded):
    instructions = send(market, market.issuer)
    good = answer(instructions)
    for old, new, told in (
        ("UNIT/400000,", "UNIT/399999,", "Line 36: It confirms 399,999 titles, and the instruction is for 400,000."),
        ("MXN40000000,", "MXN40000000,01", "Line 36: It confirms $40,000,000.01, and the instruction is for $40,0"),
        ("MXN40000000,", "NMXN40000000,", "It confirms -$40,000,000.00"),
        ("MXN40000000,", "USD40000000,", "This amount is not in pesos."),
        ("UNIT/400000,", "UNIT/400.000", "cannot be read"),
        ("ESET//20270407", "ESET//20270431", "Line 10: “:98A::ESET//20270431” cannot be read."),
        ("ESET//20270407", "ESET//20270408", "has not come yet"),
        (ISIN, "US0378331005", "The ISIN is US0378331005"),
        ("{2:O547", "{2:O545", "opposite directions"),
        (":23G:NEWM", ":23G:RVSL", "Only new messages"),
        (":16S:SETDET\r\n", "", "cut short"),
        (":16S:FIAC", ":16S:AMT", "outside its sequence"),
        (":19A::ESTT", ":19A::DEAL", "lacks the field :19A::ESTT"),
        (good, instructions, "This is an MT543."),
        (good, good[:-60], "Line 5"),
        (good, "Hola", "neither MT545 or MT547"),
        (good, f"Referencia,Títulos,Efectivo,Estado\n{awarded['reference']},1,1,Rechazada", "not say that it settled"),
    ):
        assert told in upload(market, market.issuer, good.replace(old, new)), new
    assert not Confirmation.objects.exists()
    in_face = good.replace("UNIT/400000,", "FAMT/40000000,").replace("\r\n", "\n").encode("utf-16")
    assert upload(market, market.issuer, in_face) == (0, 2, 0) and upload(market, market.issuer, good) == (0, 0, 2)


def test_the_page_previews_and_a_double_click_confirms_once(office, market, awarded):
    text = sheet_of([awarded])
    preview = market.api(market.operator).send("post", "depository/confirmations/sheet/", attach(text)).json()
    assert [one["outcome"] for one in preview["confirmations"]] == ["settled"]
    browser = market.browser(market.operator)
    page = browser.post("/depository/confirmations/", {"sheet": io.BytesIO(text.encode()), "step": "review"})
    assert "Closes the settlement" in page.text and not Settlement.objects.filter(status="settled").exists()
    form = {"content": page.context["content"], "key": page.context["key"], "step": "confirm"}
    for _click in range(2):
        assert "Settled: 1." in browser.post("/depository/confirmations/", form, follow=True).text
    assert office.held(market.alfa) == {SYMBOL: 600_000}


def test_the_list_makes_the_same_queries_however_long_it_is(market, awarded):
    counts = []
    for user in (market.alfa, market.issuer):
        api = market.api(user)
        with CaptureQueriesContext(connection) as queries:
            api.read("depository/instructions/")
        counts.append(len(queries))
    assert counts[0] == counts[1]


def compare(market, user, text, **more):
    found = market.api(user).send("post", "depository/statement/sheet/", {"file": attach(text), **more}).json()
    if "errors" in found:
        return found["errors"][0]["code"]
    names = ("security", "depository", "ledger", "unconfirmed")
    return found["agreeing"], [tuple(one[name] for name in names) for one in found["differences"]]


def test_a_statement_is_compared_with_all_of_a_firms_accounts_on_its_day(office, market, awarded):
    alfa = market.alfa
    office.give(alfa, 70, "ACME A")
    office.give(alfa, 30, "ACME A", client="Fondo")
    sheet = "Tipo de valor;Emisora;Serie;Títulos\n93;ACME;127;600000\n1;ACME;A;100\nBI;CETES;270506;5\n"
    differences = [(SYMBOL, 600_000, 0, 600_000), ("CETES 270506", 5, 0, 0)]
    assert compare(market, alfa, sheet) == (1, differences)
    page = market.browser(alfa).post("/depository/statement/", {"sheet": io.BytesIO(sheet.encode())})
    assert "Confirmations are missing" in one_line(page.text)
    office.go(THURSDAY)
    upload(market, market.operator, sheet_of([awarded]))
    assert compare(market, alfa, sheet) == (2, differences[1:])
    assert compare(market, alfa, sheet, day="2027-04-07") == (1, differences)
    assert compare(market, market.operator, sheet) == "no_account"

    general = f":28E:1/ONLY\n:20C::SEME//S1\n:23G:NEWM\n:98A::STAT//20270408\n:97A::SAFE//{account_of(alfa)}"
    held = f":35B:ISIN {ISIN}\n:93B::AGGR//FAMT/60000000,\n:16R:SUBBAL\n:93B::AGGR//FAMT/100,\n:16S:SUBBAL"
    message = f":16R:GENL\n{general}\n:16S:GENL\n:16R:SUBSAFE\n:16R:FIN\n{held}\n:16S:FIN\n:16S:SUBSAFE"
    assert compare(market, alfa, message) == compare(market, market.auditor, message) == (1, [("ACME A", 0, 100, 0)])
    assert compare(market, market.beta, message) == "other_account"
    assert compare(market, alfa, message.replace("ONLY", "MORE")) == "pages_missing"
    assert compare(market, alfa, message, day="2027-04-07") == "other_day"
