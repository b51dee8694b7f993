from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

Row = TypeVar("Row")
# What was checked, and each fault.
Finding = tuple[str, list[str]]


def unfinished(error: Exception) -> str:
    """Reports a check that raised. It gives only the error's kind, as its message could quote a sealed bid."""
    return f"could not be checked to the end ({type(error).__name__})."


def faults_of(rows: Iterable[Row], check: Callable[[Row], Iterator[str]]) -> list[str]:
    """Runs a check on each row.

    Damaged data can make a check raise. That is one more fault, and the other rows are still checked.
    """
    faults = []
    for row in rows:
        try:
            for fault in check(row):
                faults.append(f"{row}: {fault}")
        except Exception as error:
            faults.append(f"{row}: it {unfinished(error)}")
    return faults
