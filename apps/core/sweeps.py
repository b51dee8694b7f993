import logging
from collections.abc import Callable, Iterable
from typing import TypeVar

Key = TypeVar("Key")
log = logging.getLogger(__name__)


def each(ids: Iterable[Key], step: Callable[[Key], object]) -> None:
    """One row that fails is logged and tried at the next sweep. It must not hold up the rest."""
    for row_id in list(ids):
        try:
            step(row_id)
        except Exception:
            log.exception("%s failed for %s", step.__name__, row_id)
