from decimal import Decimal

from apps.custody.models import Security
from apps.custody.services import accounts
from apps.servicing.models import TaxLine
from tests.brokerage.house import House
from tests.custody.office import check_ledger, open_lines
from tests.depository.depository import confirm, listed, place, register, sheet_of, upload
from tests.market import Market
from tests.portfolio.reading import amounts
from tests.servicing.notes import MAY_5
from tests.servicing.test_tax import set_rate


def test_a_clients_coupon_from_outside_is_passed_on_by_its_brokerage_less_the_tax(db):
    market = Market()
    house = House(market)
    register(market, market.issuer)
    register(market, market.alfa, market.beta, house.office, is_outside=False)
    set_rate(market)
    place(house)
    upload(market, market.operator, sheet_of(listed(market, market.issuer)))
    moved = {"security": Security.objects.get(kind="cebur"), "amount": Decimal(100_000), "memo": ""}
    house.do(accounts.withdraw, market.operator, account=house.account(market.alfa), **moved)
    house.do(accounts.deposit, market.operator, account=house.a1.account, **moved)
    accounts.set_taxable(by=house.office, account=house.a1.account, is_taxable=True)
    house.go(MAY_5)
    assert house.positions()["MXN"] == "1000000.00"

    assert listed(market, house.dealer) == [] and confirm(market, house.office) == [(1, 0, 0)]
    assert market.api(house.dealer).read("depository/files/")["results"] == []
    assert market.browser(house.dealer).get("/depository/statement/").status_code == 404
    # 56,000 of interest, less 10,000,000 × 0.90% × 28 / 365.
    assert house.positions()["MXN"] == "1049095.89" and house.held(house.dealer)["MXN"] == "99944000.00"
    assert list(TaxLine.objects.values_list("withheld", "is_outside")) == [(6_904_11, False)]
    today = f"?account={house.a1.account.id}&until={MAY_5}"
    assert amounts(market, house.office, "kind", "amount", query=today) == [("claim", "56000.00")]
    assert [line[0] for line in open_lines()] == ["interest"] * 2
    check_ledger()
