import pytest

from tests.custody.fixtures import new_office, office

__all__ = ["new_office", "office"]


@pytest.fixture(autouse=True)
def _no_sweep_fails_quietly(caplog):
    yield
    assert [record.getMessage() for record in caplog.get_records("call") if record.name == "apps.core.sweeps"] == []
