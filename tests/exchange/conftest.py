import pytest

from tests.exchange.floor import Floor


@pytest.fixture
def floor(market):
    return Floor(market)
