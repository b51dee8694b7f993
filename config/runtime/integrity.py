"""What `cebur restore` works out again. For a database that nothing is writing to."""

from collections.abc import Callable

from apps.operations.integrity.auctions import check as auctions
from apps.operations.integrity.findings import Finding, unfinished
from apps.operations.integrity.journal import check as journal
from apps.operations.integrity.ledger import check as ledger

NAMED = {"Auctions": auctions, "Exchange": journal, "Ledger": ledger}
CHECKS = tuple(NAMED.values())


def attempt(name: str, check: Callable[[], Finding]) -> Finding:
    try:
        return check()
    except Exception as error:
        return name, [f"It {unfinished(error)}"]
