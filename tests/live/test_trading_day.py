"""A whole day on a venue with the BMV's hours, as a trader and a client see it, and the next day's settlement.

In April it takes orders from 07:00, opens at 07:30 and closes at 14:00, and its last stage ends at 14:10.
"""

from playwright.sync_api import expect

from apps.core.calendar import at
from scripts.server import eventually
from tests.live.newcomers import Newcomers, buy, empty_server, follow, open_a_contract, open_an_exchange, sell
from tests.market import MONDAY, TUESDAY, pdf_text


class Day:
    def __init__(self, server, visit):
        self.server, people = server, Newcomers(server, visit)
        people.add_firm("CASA", ["trader"], piso="trader")
        open_an_exchange(people)
        self.client = open_a_contract(people, cash="60,000")
        self.trader = people.sign_in("piso")
        follow(self.trader, "ACME A")

    def go_to(self, hour, minute, phase):
        self.server.travel_to(at(MONDAY, hour, minute))
        expect(self.trader.locator("#quote .badge").first).to_have_text(phase)

    def expect_fill(self, qty, price):
        expect(self.client.locator("#filled")).to_have_text(str(qty))
        cells = self.trader.locator("#fills tbody tr").first.locator("td")
        expect(cells).to_contain_text(["Venta", str(qty), price])


def open_by_auction(day):
    buy(day.client, 200, price="100.10")
    expect(day.client.locator("h1 + .badge")).to_have_text("Espera al mercado")
    day.go_to(7, 5, "Preapertura")
    sell(day.trader, 200, price="100.00")
    expect(day.trader.locator("#quote")).to_contain_text("Precio indicativo")
    expect(day.client.locator("#filled")).to_have_text("0")
    day.go_to(7, 30, "Continuo")
    day.expect_fill(200, "100.00")


def trade_through_the_close(day):
    day.go_to(10, 0, "Continuo")
    sell(day.trader, 400, price="100.50")
    buy(day.client, 150, kind="market")
    day.expect_fill(150, "100.50")

    sell(day.trader, 100, kind="at_close")
    buy(day.client, 100, kind="at_close")
    expect(day.client.locator("h1 + .badge")).to_have_text("En el mercado")
    day.go_to(14, 0, "Después del cierre")
    day.expect_fill(100, "100.50")
    expect(day.trader.locator("#asks-1")).to_have_count(0)

    sell(day.trader, 50, kind="after_close")
    buy(day.client, 50, kind="after_close")
    day.expect_fill(50, "100.50")
    day.go_to(14, 10, "Cerrado")


def read_the_confirmation(day, mailbox):
    def list_letters():
        return [one for one in mailbox.messages if one["To"].startswith("cliente@") and any(one.iter_attachments())]

    assert list_letters() == []
    day.go_to(16, 0, "Cerrado")
    [letter] = eventually(list_letters)
    # 50,150.00 for the titles, and each trade's commission of 0.25% and its IVA.
    assert "50,295.44" in pdf_text(next(letter.iter_attachments()).get_content())


def settle(day):
    follow(day.client, "Portafolio")
    follow(day.trader, "Custodia")
    position = day.client.locator("#positions tbody td")
    expect(position.nth(1)).to_have_text("500")
    expect(position.nth(2)).to_have_text("0")
    day.server.travel_to(at(TUESDAY, 18))
    expect(day.trader.locator("#positions tbody strong")).to_have_text(["50,150.00", "500"])
    day.client.reload()
    expect(position.nth(2)).to_have_text("500")
    expect(day.client.locator("main")).to_contain_text("9,704.56")


def test_a_day_from_the_pre_opening_to_the_next_days_settlement(tmp_path, visit, smtp):
    smtp.start()
    with empty_server(tmp_path, at(MONDAY, 6), environment={"EMAIL_URL": f"smtp://127.0.0.1:{smtp.port}"}) as server:
        day = Day(server, visit)
        open_by_auction(day)
        trade_through_the_close(day)
        read_the_confirmation(day, smtp.handler)
        settle(day)
