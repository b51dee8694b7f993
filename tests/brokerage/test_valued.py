"""A contract's portfolio and cash calendar."""

from datetime import date

from tests.brokerage.test_notes import buy
from tests.portfolio.reading import amounts, holdings
from tests.servicing.notes import issue


def test_a_client_sees_its_own_notes_and_cash_and_the_firm_owns_none_of_them(house, market):
    note = issue(house)
    house.go(date(2027, 4, 15))
    house.deal(house.dealer, house.alfa, 500, "99.98", house.book(note.security.symbol))
    house.settled(buy(house, note, date(2027, 4, 16)))
    house.work()
    other = house.hire("other_client", "client")
    house.contract("B2", user=other, adviser=house.hire("other_adviser", "adviser"))

    held = [(1000, "100.000000")]
    for user, query in ((house.client, ""), (house.adviser, ""), (house.office, "?contract=A1")):
        assert holdings(market, user, "titles", "average_cost", query=query) == held
        # 100,000.00, with 241.67 accrued, and 250.00 of commission with its IVA.
        assert amounts(market, user, query=query)[:2] == [
            ("2027-04-19", "trade", "-100531.67"),
            ("2027-05-05", "interest", "563.89"),
        ]
    assert "-100,531.67" in market.browser(house.client).get(f"/contracts/{house.a1.id}/").text
    for user in (house.dealer, house.office, house.compliance):
        assert holdings(market, user, "titles", "average_cost") == [(500, "99.980000")]

    own = house.account(house.dealer).id
    for user in (other, market.users["other_adviser"]):
        assert holdings(market, user, "titles") == amounts(market, user) == []
        for query in ("contract=A1", f"account={house.a1.account_id}", f"account={own}"):
            for path in ("portfolio/", "portfolio/totals/", "cash-calendar/", "cash-calendar/amounts.csv"):
                assert market.api(user).get(f"/api/v1/{path}?{query}").status_code == 404
    for path in ("/portfolio/", "/cash-calendar/"):
        assert "Cliente A1" not in market.browser(other).get(path).text
        assert "Cliente A1" in market.browser(house.office).get(f"{path}?account={house.a1.account_id}").text
