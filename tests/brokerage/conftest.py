import pytest

from tests.brokerage.house import House
from tests.custody.conftest import _no_sweep_fails_quietly  # noqa: F401
from tests.custody.office import check_notices


@pytest.fixture
def house(market):
    yield House(market)
    check_notices()
