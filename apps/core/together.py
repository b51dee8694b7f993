"""Lets threads that would wait for one lock share a transaction, so that the longer the queue, the less each costs."""

import logging
import threading
from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

from django.db import connection

Job = TypeVar("Job")
Result = TypeVar("Result")

log = logging.getLogger(__name__)


class Together(Generic[Job, Result]):
    """`do_all` commits its jobs or none of them, and doing a job again must be harmless."""

    def __init__(self, do_all: Callable[[Sequence[Job]], Sequence[Result]]) -> None:
        self._do_all = do_all
        self._turn = threading.Lock()
        self._waiting: list[tuple[Job, list[Result]]] = []

    def do(self, job: Job) -> Result:
        outcome: list[Result] = []
        # A caller's own transaction cannot be shared.
        if not connection.in_atomic_block:
            self._waiting.append((job, outcome))
            with self._turn:
                if any(own is outcome for _job, own in self._waiting):
                    self._lead()
        # If the group failed, each tries alone, so that only the job at fault raises.
        return outcome[0] if outcome else self._do_all([job])[0]

    def _lead(self) -> None:
        group = [self._waiting.pop(0) for _job in range(len(self._waiting))]
        try:
            results = self._do_all([job for job, _outcome in group])
        except Exception:
            if len(group) == 1:
                raise
            log.exception("A group of %s jobs failed, and each is now tried alone", len(group))
            return
        for (_job, outcome), result in zip(group, results, strict=True):
            outcome.append(result)
