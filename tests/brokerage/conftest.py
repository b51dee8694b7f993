import pytest

from tests.brokerage.house import House
from tests.custody.conftest import _no_sweep_fails_quietly  # noqa: F401


@pytest.fixture
def house(market):
    return House(market)
