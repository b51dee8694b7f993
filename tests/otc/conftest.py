import pytest

from tests.custody.fixtures import new_office, office
from tests.custody.office import check_ledger
from tests.otc.counter import Counter

__all__ = ["new_office", "office"]


@pytest.fixture(autouse=True)
def _no_sweep_fails_quietly(caplog):
    yield
    assert [record.getMessage() for record in caplog.get_records("call") if record.name == "apps.core.sweeps"] == []


@pytest.fixture
def market(office):
    return office.market


@pytest.fixture
def counter(office):
    yield Counter(office)
    check_ledger()
