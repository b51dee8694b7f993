import pytest

from tests.custody.conftest import _no_sweep_fails_quietly, market, new_office, office
from tests.custody.office import check_ledger
from tests.otc.counter import Counter

__all__ = ["_no_sweep_fails_quietly", "market", "new_office", "office"]


@pytest.fixture
def counter(office):
    yield Counter(office)
    check_ledger()
