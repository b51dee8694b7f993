import pytest

from tests import scenes
from tests.custody.office import Office, check_notices


@pytest.fixture(autouse=True)
def _no_sweep_fails_quietly(caplog):
    yield
    assert [record.getMessage() for record in caplog.get_records("call") if record.name == "apps.core.sweeps"] == []


@pytest.fixture(scope="module")
def new_office(django_db_setup, django_db_blocker):
    with scenes.kept(Office, django_db_blocker) as fresh:
        yield fresh


@pytest.fixture
def office(new_office, db):
    yield new_office()
    check_notices()


@pytest.fixture
def market(office):
    return office.market
