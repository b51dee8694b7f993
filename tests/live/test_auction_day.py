import re
from datetime import timedelta

import psutil
import pytest
from playwright.sync_api import expect

from apps.core.calendar import BankCalendar, at
from scripts.server import eventually
from tests.live.conftest import confirm, grid_rows, keys, paste


def test_the_bases_example_from_bids_to_awards_on_everyones_screen(demo, visit):
    auction, closes_at = demo.open_auction(reference="tiie_28")
    first, second, issuer = (visit(demo, name, f"/auctions/{auction}/") for name in ("postor1", "postor2", "emisor"))
    expect(issuer.get_by_text("Aún no hay posturas")).to_be_visible()

    keys(first, "30000000\t\t1.20\n10000000\t\t1.50\n40000000\t\t1.60\n\n")
    expect(first.locator(".review")).to_contain_text("treinta millones de pesos")
    first.dblclick("button[value=send]")
    expect(first.locator(".sent")).to_contain_text("Folios 1–3")
    paste(second, "Sobretasa\tMonto\r\n1.51%\t$10'000,000\r\n155 pb\t$10'000,000\r\n1,60\t$40'000,000\r\n")
    second.keyboard.press("Control+Enter")
    confirm(second)
    expect(second.locator(".sent")).to_contain_text("Folios 4–6")
    expect(issuer.locator(".ladder tr[data-picks]")).to_have_count(5)

    paste(second, "20,000,000\t1.10\n")
    second.keyboard.press("Control+Enter")
    second.wait_for_selector(".review")
    demo.travel_to(closes_at + timedelta(seconds=1))
    confirm(second)
    expect(second.locator("#outcomes")).to_contain_text("No se aceptó nada")

    outcome = issuer.locator(f"#outcome-{auction}")
    expect(issuer.locator("#review")).to_be_visible()
    issuer.locator(".ladder tr", has_text="1.51").click()
    expect(outcome).to_contain_text("$50,000,000")
    issuer.get_by_label("Automático").check()
    issuer.fill("[data-amount]", "35,000,000")
    expect(outcome).to_contain_text("1.50%")
    issuer.fill("[data-amount]", "100,000,000")
    expect(outcome).to_contain_text("1.60%")
    issuer.click("#review")
    expect(issuer.locator(".script")).to_contain_text("cien millones de pesos")
    confirm(issuer)

    for figure in ("$100,000,000.00", "TIIE 28 + 1.60%", "1.40×"):
        expect(issuer.locator(".figures")).to_contain_text(figure)
    for page, total, awards in ((first, "$60,000,000.00", [20, 10, 30]), (second, "$40,000,000.00", [20, 10, 10])):
        expect(page.locator(".won")).to_contain_text(total)
        expect(page.locator(".won")).to_contain_text("1.60%")
        expect(page.locator("#sent td strong")).to_have_text([f"{millions},000,000" for millions in awards])
        expect(page.locator(".entry")).to_be_hidden()
        assert page.locator("#sent").bounding_box()["width"] == page.locator("#side").bounding_box()["width"]


def test_the_desk_keys_a_phoned_bid_without_the_mouse(demo, visit):
    auction, _closes_at = demo.open_auction()
    bidder, desk = visit(demo, "postor2", f"/auctions/{auction}/"), visit(demo, "mesa", f"/auctions/{auction}/")
    bidder.fill("[name=amount] >> nth=0", "5")

    keys(desk, "colibri bur\tAAAA-AAAA\n")
    expect(desk.get_by_role("alert")).to_contain_text("no es el Código de Operación")
    desk.wait_for_load_state()
    desk.keyboard.press("Control+a")
    keys(desk, bidder.inner_text("#code").lower() + "\n")
    desk.wait_for_selector(".grid")
    keys(desk, "Mesa de dinero\n\nG-17\n21000000\t\t7.25\n10000000\t25\t7,30\tFondo Uno\n\n")
    expect(desk.locator(".script")).to_contain_text("veintiún millones de pesos")
    desk.wait_for_load_state()
    desk.keyboard.press("Escape")
    expect(desk.locator("[name=client]").nth(1)).to_have_value("Fondo Uno")
    desk.wait_for_load_state()
    desk.keyboard.press("Control+Enter")
    confirm(desk)
    expect(desk.locator(".script")).to_contain_text("con folio 1–2")

    expect(bidder.locator("#sent .badge")).to_have_text(["Teléfono"] * 2)
    expect(bidder.locator("[name=amount]").first).to_have_value("5")


def test_an_outage_through_suspension_to_a_result_on_the_next_business_day(demo, visit):
    auction, closes_at = demo.open_auction()
    demo.bid(demo.demo["bidders"][1], auction, [{"amount": "70000000", "rate": "7.00"}])
    bidder, issuer = visit(demo, "postor1", f"/auctions/{auction}/"), visit(demo, "emisor", f"/auctions/{auction}/")
    coordinator = visit(demo, "coordinador", f"/auctions/{auction}/progress/")
    coordinator.get_by_role("link", name="Declarar una falla").click()
    coordinator.get_by_label("Qué falló").fill("Se cayó el enlace.")
    coordinator.get_by_role("button", name="Declarar una falla").click()
    expect(bidder.locator("#head")).to_contain_text("Se cayó el enlace.")

    issuer.get_by_role("link", name="Decida cómo seguir").click()
    issuer.get_by_label("Suspender al día hábil siguiente").check()
    issuer.get_by_role("button", name="Confirmar y avisar a todos").click()
    following = BankCalendar().shift(closes_at.date(), 1)
    expect(bidder.get_by_role("timer")).to_have_attribute("data-until", f"{at(following, 12).timestamp():.0f}000")

    demo.travel_to(at(following, 12))
    expect(bidder.locator("#head")).to_contain_text("Cierra en")
    keys(bidder, "50000000\t\t7.10\n\n")
    confirm(bidder)
    expect(bidder.locator(".sent")).to_contain_text("Folio 2")
    demo.travel_to(at(following, 14))
    issuer.goto(f"/auctions/{auction}/cutoff/")
    issuer.click("#review")
    confirm(issuer)
    expect(bidder.locator(".won")).to_contain_text("$30,000,000.00")
    story = ["Convocatoria", "Apertura", "Falla declarada", "Suspendida", "Apertura", "Cierre", "Títulos asignados"]
    expect(coordinator.locator(".timeline strong")).to_contain_text(story)


@pytest.mark.parametrize(("is_frozen", "ending"), [(False, ("void", 0)), (True, ("closed", 1))])
def test_an_auction_lapses_only_if_the_web_could_have_taken_the_decision(demo, is_frozen, ending):
    auction, closes_at = demo.open_auction()
    demo.bid(demo.demo["bidders"][1], auction, [{"amount": "70000000", "rate": "7.00"}])
    lapses_at = closes_at + timedelta(hours=2)
    demo.travel_to(lapses_at - timedelta(minutes=31))
    eventually(lambda: demo.sql("SELECT 1 FROM core_uptime WHERE ended >= %s", closes_at))
    web = [one for one in psutil.Process(demo.process.pid).children() if "web" in one.cmdline() and is_frozen]
    standing = """
        SELECT state, (SELECT count(*) FROM convocatorias_outage WHERE auction_id = a.id)
        FROM convocatorias_auction a WHERE id = %s
    """
    try:
        for process in web:
            process.suspend()
        demo.travel_to(lapses_at)
        eventually(lambda: demo.sql(standing, auction)[0] not in [("published", 0), ("open", 0), ("closed", 0)])
    finally:
        for process in web:
            process.resume()
    assert demo.sql(standing, auction) == [ending]


def test_a_newcomer_rehearses_against_simulated_bidders(demo, visit):
    page = visit(demo)
    page.get_by_role("button", name="Iniciar un simulacro").click()
    page.wait_for_selector(".grid")
    keys(page, "20000000\t\t0.10\n\n")
    confirm(page)
    page.wait_for_selector(".sent")
    [(auction, closes_at)] = demo.sql("SELECT id, closes_at FROM convocatorias_auction WHERE is_rehearsal")
    eventually(lambda: len(demo.sql("SELECT id FROM bids_submission WHERE auction_id = %s", auction)) > 1)
    demo.travel_to(closes_at)
    page.get_by_role("button", name="Seguir como emisor").click()
    page.click("#review")
    confirm(page)
    page.get_by_role("button", name="Seguir como postor").click()
    expect(page.locator(".won")).to_contain_text("$20,000,000.00")


def test_a_page_says_when_it_is_stale_and_recovers(demo, visit):
    page = visit(demo, "postor1", f"/auctions/{demo.open_auction()[0]}/")
    page.context.set_offline(True)
    page.evaluate("import('/static/js/live.js').then((live) => live.preview())")
    expect(page.locator("#stale")).to_be_visible()
    page.context.set_offline(False)
    expect(page.locator("#stale")).to_be_hidden()


def test_a_paste_that_fits_two_readings_asks_and_back_keeps_the_rows(demo, visit):
    page = visit(demo, "postor1", f"/auctions/{demo.open_auction()[0]}/")
    paste(page, "10,000\t7\t3M México\r\n20,000\t7.25\tFondo Tasa Fija\r\n")
    assert grid_rows(page) == [["10,000", "", "7.00", "3M México"], ["20,000", "", "7.25", "Fondo Tasa Fija"]]
    expect(page.locator("[name=amount]").nth(2)).to_be_focused()
    paste(page, "30,000\t25\r\n", row=2)
    expect(page.locator("#readings tbody")).to_have_text([re.compile(r"30,000\s+25")] * 2)
    assert len(grid_rows(page)) == 2
    with page.expect_navigation():
        page.get_by_role("button", name="Leerlo así").last.click()
    assert grid_rows(page)[2] == ["30,000", "25", "", ""]
    page.get_by_role("button", name="Vaciar").click()
    paste(page, "10,000\t25\t720 puntos base")
    page.keyboard.press("Control+Enter")
    page.wait_for_selector(".review")
    page.go_back()
    expect(page.locator("[name=rate]").first).to_have_value("7.20")
