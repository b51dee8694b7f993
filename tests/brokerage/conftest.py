import pytest

from tests import scenes
from tests.brokerage.house import House
from tests.custody.conftest import _no_sweep_fails_quietly  # noqa: F401
from tests.custody.office import check_notices


@pytest.fixture(scope="module")
def new_house(django_db_setup, django_db_blocker):
    with scenes.kept(House, django_db_blocker) as fresh:
        yield fresh


@pytest.fixture
def house(new_house, db):
    yield new_house()
    check_notices()


@pytest.fixture
def market(house):
    return house.market
