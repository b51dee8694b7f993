import logging
from collections.abc import Callable, Iterable
from typing import TypeVar

Key = TypeVar("Key")
log = logging.getLogger(__name__)


def each(ids: Iterable[Key], step: Callable[[Key], object]) -> bool:
    """Takes a step for each row, and returns whether none failed.

    One that fails is logged and tried at the next sweep. It must not hold up the rest.
    """
    is_done = True
    for row_id in list(ids):
        try:
            step(row_id)
        except Exception:
            log.exception("%s failed for %s", step.__name__, row_id)
            is_done = False
    return is_done
