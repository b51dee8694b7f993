import pytest

from apps.exchange.queries import orders
from tests.custody.fixtures import new_office, office
from tests.exchange.floor import Floor

__all__ = ["new_office", "office"]


@pytest.fixture
def floor(market):
    return Floor(market)


@pytest.fixture(autouse=True)
def _no_runner_to_wait_for(monkeypatch):
    monkeypatch.setattr(orders, "LONGEST_WAIT", 0)
