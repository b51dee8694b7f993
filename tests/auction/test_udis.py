"""Notes in UDIs, sized and bid in pesos or in UDIs. On the issue date the UDI is 8.123457."""

import io
import re
from datetime import date
from decimal import Decimal

import openpyxl
import pytest

from apps.awards.queries import books, history
from apps.awards.queries.books import Choice
from apps.awards.rules.clients import Part
from apps.awards.services import clients, decision, duties
from apps.bids.queries.receipts import signed_receipt
from apps.bids.queries.review import screen_of
from apps.bids.rules.sheet import UPLOAD_LIMITS, read_sheet
from apps.convocatorias.queries import programmes
from apps.convocatorias.services import drafts, outages
from apps.participants.queries.credit import own_credit
from tests.auction.test_long_notes import publish_values
from tests.auction.test_record import failures, signed_again
from tests.custody.office import last_letter
from tests.market import MONDAY, THURSDAY, TUESDAY, WEDNESDAY, M, at, draft, key, one_line, pdf_text, refused
from tests.pad import Grid
from tests.records import record_for

IN_PESOS = {"days": 3640, "currency": "UDI"}
IN_UDIS = IN_PESOS | {"amount_unit": "UDI", "target": Decimal(10 * M), "maximum": Decimal(15 * M)}


@pytest.fixture
def market(market):
    publish_values(market, "udi", {MONDAY: "8.100000", TUESDAY: "8.110000", WEDNESDAY: "8.123457"})
    publish_values(market, "tiie_fondeo", {MONDAY: "11.00"})
    return market


def used(market):
    return programmes.room(market.programme, on=WEDNESDAY).used


def test_the_udi_of_each_date_must_be_known_at_publication_and_no_correction_moves_it(market):
    with refused("no_udi") as caught:
        market.publish(**IN_PESOS, settlement_date=THURSDAY)
    assert "2027-04-08" in str(caught.value)
    auction = market.publish(**IN_PESOS)
    publish_values(market, "udi", {WEDNESDAY: "8.200000"})
    auction.refresh_from_db()
    assert (auction.ticker, auction.terms["issue_udi"], auction.issue_udi) == (
        "ACME 27U",
        "8.123457",
        Decimal("8.123457"),
    )
    assert market.publish(**IN_UDIS).ticker == "ACME 27-2U"


def test_pesos_become_whole_titles_rounded_down(market):
    market.line(market.alfa, 60 * M)
    auction = market.open(**IN_PESOS)
    receipt = market.bid(market.alfa, auction, draft(60 * M, "4.50"))
    market.bid(market.beta, auction, draft(60 * M, "4.60"))
    assert (used(market), own_credit(market.alfa).used) == (150 * M, 60 * M)
    result = market.decide(market.close(auction))
    # A title is $812.3457. $100M makes 123,100.3 titles, and $60M makes 73,860.2.
    record = record_for(market.issuer, auction)
    assert [(one["allocated"], one["cash"]) for one in record["awards"]] == [
        ("7386000.00", "59999853.40"),
        ("4924000.00", "39999902.27"),
    ]
    assert (result.amount, result.chosen_amount, used(market)) == (12_310_000, 100 * M, Decimal("99999755.67"))
    assert own_credit(market.alfa).used == Decimal("59999853.40")
    assert history.hits(market.alfa)[1].amount == Decimal("59999853.40")
    assert failures(record, receipt=receipt) == failures(record_for(market.alfa, auction)) == set()
    # Read as UDIs, the pesos that were chosen would allow eight times as many titles.
    inflated = record | {"result": record["result"] | {"amount": "12310100.00"}}
    assert "decision" in failures(signed_again(inflated))


def test_bids_in_udis_hold_credit_and_room_in_pesos(market):
    market.line(market.alfa, 50 * M)
    auction = market.open(**IN_UDIS)
    assert used(market) == 15 * M * Decimal("8.1")
    with refused("credit_exceeded"):
        market.bid(market.alfa, auction, draft(7 * M, "4.50"))
    receipt = market.bid(market.alfa, auction, draft(5 * M, "4.50"), draft(1 * M, "4.40"))
    assert own_credit(market.alfa).used == 60_000 * Decimal("812.35")
    assert receipt["amount_unit"] == "UDI" and receipt == signed_receipt(auction.submissions.get())
    market.strike(market.close(auction), 2)
    assert own_credit(market.alfa).used == 50_000 * Decimal("812.35")
    with refused("above_maximum") as caught:
        market.decide(auction, 16 * M)
    assert "15,000,000.00 UDI" in str(caught.value)
    assert market.decide(auction, 10 * M).proceeds == used(market) == Decimal("40617285.00")
    assert failures(record_for(market.issuer, auction), receipt=receipt) == set()


def test_earlier_bids_in_udis_count_as_udis_towards_an_oversized_set(market):
    auction = market.open(**IN_UDIS)
    api = market.api(market.alfa)
    body = {"operation_code": market.code(market.alfa, auction)}

    def warn(amount, rate):
        answer = api.send("post", f"auctions/{auction.id}/bids/", body | {"bids": [{"amount": amount, "rate": rate}]})
        return [warning["code"] for warning in answer.json()["warnings"]]

    assert [warn(15 * M, rate) for rate in ("4.50", "4.51", "4.52")] == [[], [], []]
    assert warn(10_000, "0.45") == ["implausible_rate", "oversized"]


@pytest.mark.parametrize(("terms", "amount", "titles"), [(IN_PESOS, 60 * M, 73_170), (IN_UDIS, 6 * M, 60_000)])
def test_a_suspension_converts_at_the_new_dates_udi_or_waits_for_it(market, terms, amount, titles):
    market.line(market.alfa, 100 * M)
    auction = market.open(**terms, opens_at=at(WEDNESDAY, 12), closes_at=at(WEDNESDAY, 14))
    market.bid(market.alfa, auction, draft(amount // 2, "4.50"))
    with refused("no_udi"):
        market.outage(auction, "suspend")
    assert "The UDI of 2027-04-08" in market.browser(market.issuer).get(f"/auctions/{auction.id}/outage/").text
    publish_values(market, "udi", {THURSDAY: "8.200000"})
    outages.resolve(by=market.issuer, auction=auction, resolution="suspend", key=key())
    auction.refresh_from_db()
    market.bid(market.alfa, market.open(auction), draft(amount // 2, "4.50"))
    assert own_credit(market.alfa).used == (amount if terms is IN_PESOS else amount * Decimal("8.2"))
    result = market.decide(market.close(auction), amount)
    assert (result.amount, result.proceeds) == (100 * titles, 820 * titles)
    record = record_for(market.issuer, auction)
    assert record["suspensions"][0]["issue_udi"] == "8.200000" and failures(record) == set()


def test_linked_issues_in_pesos_and_in_udis_share_a_maximum_in_pesos(market):
    pesos, udis = market.draft(days=1820), market.draft(**IN_UDIS)
    drafts.link(by=market.issuer, drafts=[pesos, udis], maximum=Decimal(150 * M))
    pesos.refresh_from_db()
    market.open(market.publish(pesos))
    udis.refresh_from_db()
    market.bid(market.alfa, pesos, draft(100 * M, "9.00"))
    market.bid(market.alfa, udis, draft(10 * M, "4.50"))
    market.close(pesos)

    def decide(in_udis):
        choices = {pesos.id: Choice(Decimal(100 * M)), udis.id: Choice(Decimal(in_udis))}
        version = books.version(books.standings(market.issuer, pesos))
        decision.decide(by=market.issuer, auction=pesos, choices=choices, version=version, key=key())

    with refused("above_shared_maximum"):
        decide(7 * M)
    decide(6 * M)
    for auction in (pesos, udis):
        auction.refresh_from_db()
        assert failures(record_for(market.issuer, auction)) == set()
    assert record_for(market.issuer, pesos)["linked"] == [{"ticker": "ACME 27U", "amount": "48740742.00"}]


def read(auction, text):
    return [offer.amount for offer in read_sheet(text, limits=UPLOAD_LIMITS, screen=screen_of(auction)).offers]


def test_a_sheet_is_read_in_the_auctions_unit_and_refused_in_the_other(market):
    in_udis, in_pesos = market.publish(**IN_UDIS), market.publish(**IN_PESOS)
    shapes = (
        "Monto ({}),Tasa\n20000,4.5",
        "Monto,Tasa\n20000 {},4.5",
        "Cifras en {}\nMonto,Tasa\n20000,4.5",
        "Monto,Tasa,Moneda\n20000,4.5,{}",
    )
    for shape in shapes:
        assert read(in_udis, shape.format("UDIS")) == read(in_pesos, shape.format("MXN")) == [20_000]
        for auction, unit in ((in_udis, "MXN"), (in_udis, "pesos"), (in_udis, "USD"), (in_pesos, "UDIS")):
            with pytest.raises(Exception, match=r"UDIs|pesos"):
                read(auction, shape.format(unit))
    for text in ("Monto,Tasa\n$20000,4.5", "Monto (miles de UDIS),Tasa\n20000,4.5"):
        with refused("other_unit"):
            read(in_udis, text)


def test_a_cell_that_excel_shows_as_pesos_is_not_taken_for_udis(market):
    auction = market.publish(**IN_UDIS)

    def save(number_format):
        book = openpyxl.Workbook()
        book.active.append(["Monto", "Tasa"])
        book.active.append([20_000, 4.5])
        book.active["A2"].number_format = number_format
        book.save(saved := io.BytesIO())
        return saved.getvalue()

    assert read(auction, save("#,##0.00")) == [20_000]
    for number_format in ('"$"#,##0.00', "[$$-80A]#,##0", '#,##0 "MXN"', "#,##0,"):
        with refused("other_unit"):
            read(auction, save(number_format))


@pytest.mark.parametrize("terms", [IN_PESOS, IN_UDIS])
def test_an_auction_reads_its_own_form_and_refuses_its_twins(market, terms):
    auction, twin = market.publish(**terms), market.publish(**terms)
    book = openpyxl.load_workbook(
        io.BytesIO(market.browser(market.alfa, "es-mx").get(f"/auctions/{auction.id}/files/form.xlsx").content)
    )
    row = next(cell.row for cell in book.active["A"] if cell.value == 1)
    book.active.cell(row, 2, 20_000)
    book.active.cell(row, 5, 4.5)
    book.save(filled := io.BytesIO())
    assert read(auction, filled.getvalue()) == [20_000]
    with refused("form_of_another_auction"):
        read(twin, filled.getvalue())
    assert read(auction, "Subasta ACME 28 días\nMonto,Tasa\n20000,4.5") == [20_000]


def test_the_grid_refuses_a_peso_sign_and_the_review_spells_udis(market):
    grid = Grid(market, market.alfa, market.open(**IN_UDIS)).type("$2,000,000", "4.50")
    assert "with no peso sign" in grid.review().said
    grid.rows[0]["amount"] = "900"
    assert "smallest amount is 10,000 UDI" in grid.review().said
    grid.rows[0]["amount"] = "2,000,000 UDIS"
    review = grid.review().said
    assert "two million UDIs" in review and "16,246,914.00" in review and "Amount (UDI)" in review


def test_a_sheet_for_several_auctions_never_takes_pesos_for_udis(market):
    in_pesos, in_udis = market.publish(), market.open(**IN_UDIS)
    for heading, amount in (("Monto (MXN)", "20000"), ("Monto", "$20000"), ("Monto", "2 mdp")):
        grid = Grid(market, market.alfa).post(pasted=f"Emisora,{heading},Tasa\n{in_udis},{amount},4.5")
        assert "in UDIs" in grid.said and grid.rows == []
    grid.post(pasted=f"Emisora,Monto,Tasa\n{in_udis},20000 UDIS,4.5\n{in_pesos},$30000,7")
    assert sorted(grid.cells("amount")) == [("20,000",), ("30,000",)]


def test_the_desk_reads_udis_back_and_a_member_splits_udis(market):
    auction = market.open(**IN_UDIS)
    caller = {"participant": "ALFA", "operation_code": market.code(market.alfa, auction)}
    origin = {"caller": "Mesa", "channel": "phone", "reference": "G-1", "step": "review"}
    row = {"amount": "2,000,000", "percent": "", "rate": "4.50", "client": ""}
    script = one_line(market.browser(market.desk).post(f"/auctions/{auction.id}/desk/", caller | origin | row).text)
    assert "<strong>two million UDIs</strong> (2,000,000 UDI)" in script and "$16,246,914.00" in script
    market.bid(market.alfa, auction, draft(2 * M, "4.50"))
    market.decide(market.close(auction), 2 * M)
    with refused("totals_differ") as caught:
        clients.assign(by=market.alfa, auction=auction, parts=[Part("Fondo", Decimal(M))], key=key())
    assert "you won 2,000,000.00 UDI" in str(caught.value)


def test_no_page_file_or_letter_calls_udis_pesos(market):
    auction = market.open(**IN_UDIS, discloses_book=True)
    receipt = market.bid(market.alfa, auction, draft(7 * M, "4.50"))
    market.bid(market.beta, auction, draft(8 * M, "4.60"))
    here = f"/auctions/{auction.id}/"
    issuer, alfa, lead = (market.browser(user) for user in (market.issuer, market.alfa, market.coordinator))
    pages = [alfa.get("/"), market.browser().get("/public/")]
    market.close(auction)
    choice = {f"a{auction.id}-amount": "10,000,000", "step": "review"}
    pages += [issuer.get(f"{here}cutoff/"), issuer.post(f"{here}cutoff/", choice), lead.get(f"{here}top-up/")]
    market.decide(auction, 10 * M)
    duties.mark_done(by=market.issuer, auction=auction, name="result_notice")
    pages += [alfa.get(here + name) for name in ("bid/", "result/", "clients/", "terms/")]
    pages += [lead.get(here + name) for name in ("book/", "result/", "settlement/")]
    pages += [issuer.get("/auctions/"), market.browser().get(f"/public/{auction.id}/")]
    files = [alfa.get(f"{here}files/{name}.pdf") for name in ("letter", "convocatoria", "form", "placement-notice")]
    files += [lead.get(f"{here}files/book.pdf"), alfa.get(f"{here}receipts/{receipt['receipt']}.pdf")]
    assert {answer.status_code for answer in pages + files} == {200}
    texts = [one_line(page.text) for page in pages] + [pdf_text(file.content) for file in files]
    for text in [*texts, last_letter(market.alfa, "allocated"), last_letter(market.alfa, "invitation")]:
        assert "UDI" in text
        assert not re.search(r"\$(3|7|8|10|15),000,000|\$100\.0|million pesos|(Amount|Allocated|Demand) \(MXN\)", text)
    exported = lead.get(f"{here}files/book.csv").content.decode()
    assert "Amount (UDI)" in exported and "Allocated (UDI),Price (UDI),Cash due (MXN)" in exported
    assert "81,234,570" in issuer.get("/history/").text and auction.maturity_date == date(2037, 3, 25)
