from datetime import date
from decimal import Decimal

from apps.convocatorias.services import market as rates
from apps.core.calendar import at
from apps.orders.queries.clients import find_udi
from apps.orders.services import settings
from tests.brokerage.house import check_house
from tests.custody.test_floating import FIRST_PAYMENT, NOTE, enter, issue
from tests.custody.test_repaid_books import AMORTISING, list_note
from tests.market import MONDAY, TUESDAY, refused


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


def test_a_repayment_ends_a_clients_order_that_waits_at_the_desk(house, market):
    list_note(house, market, **AMORTISING)
    house.contract("B1")
    house.go(date(2027, 4, 29))
    waiting = house.at_desk("B1", "buy", 1000, "100", symbol="ACME 27", until=at(date(2027, 5, 10), 12))
    house.go(date(2027, 4, 30))
    assert (house.settled(waiting).status, house.settled(waiting).committed) == ("cancelled", 0)
    check_house()


def test_eligibility_takes_the_platforms_udi_when_it_is_later_than_the_firms(house, market):
    firm = market.back_office.organisation_id
    enter(market, MONDAY, "8.500000", "udi")
    assert find_udi(firm, TUESDAY) == Decimal("8.5")
    settings.add_udi(by=market.back_office, day=MONDAY, value=Decimal("8.4"))
    enter(market, TUESDAY, "8.600000", "udi")
    assert [find_udi(firm, day) for day in (MONDAY, TUESDAY)] == [Decimal("8.4"), Decimal("8.6")]
