import pytest

from tests.custody.office import Office, check_notices


@pytest.fixture(autouse=True)
def _no_sweep_fails_quietly(caplog):
    yield
    assert [record.getMessage() for record in caplog.get_records("call") if record.name == "apps.core.sweeps"] == []


@pytest.fixture
def office(market):
    yield Office(market)
    check_notices()
