from datetime import date

from apps.convocatorias.services import market as rates
from tests.brokerage.house import check_house
from tests.custody.test_floating import FIRST_PAYMENT, NOTE, enter, issue
from tests.market import TUESDAY, refused


def test_a_clients_fill_waits_for_the_value_and_holds_up_no_other(house, market):
    issue(house, market)
    with refused("no_fixing"):
        house.ask("buy", 1000, "100", symbol=NOTE)
    enter(market, TUESDAY, "6.95")
    house.go(FIRST_PAYMENT)
    enter(market, date(2027, 5, 4), "6.95")
    house.rest("sell", 1000, "100", house.book(NOTE))
    house.rest("sell", 100, "100")
    of_note, of_shares = house.ask("buy", 1000, "100", symbol=NOTE), house.ask("buy", 100, "100")
    rates.set_day(by=market.operator, day=date(2027, 5, 4), is_business_day=False, reason="Puente")
    assert (house.settled(of_note).filled, house.settled(of_shares).filled) == (0, 100)

    enter(market, date(2027, 5, 3), "10.55")
    assert house.settled(of_note).fills.get().accrued == 30_00
    check_house()
