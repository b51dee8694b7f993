from tests.custody.conftest import _no_sweep_fails_quietly, market, new_office, office

__all__ = ["_no_sweep_fails_quietly", "market", "new_office", "office"]
