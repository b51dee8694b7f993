"""Loaded only under libfaketime, whose 0.9.10 refuses the absolute deadline that Python's `time.sleep` gives it."""

import select
import time


def _sleep(seconds: float, /) -> None:
    select.select([], [], [], seconds)


time.sleep = _sleep  # type: ignore[assignment]
