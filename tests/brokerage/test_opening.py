from apps.allocations.services import follow_up
from apps.orders.models import Brokerage
from tests.market import Market


def test_looking_at_a_new_brokerage_writes_nothing_and_a_sweep_opens_it(db):
    market = Market()
    page = market.browser(market.back_office)
    for path in ("contracts", "blotter", "brokerage", "brokerage/edit", "brokerage/classify", "execution-policy"):
        assert page.get(f"/{path}/").status_code == 200
    assert not Brokerage.objects.exists()
    follow_up.sweep()
    assert "PROPIA" in page.get("/contracts/").text
