"""A sheet as rows of text, whatever file it came from."""

from collections.abc import Iterable
from dataclasses import dataclass

from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _

MOST_COLUMNS = 256
# Room for titles, blank rows and totals on top of the rows of data.
SPARE_ROWS = 2000

Row = list[str]


class Number(str):
    """A cell that Excel stored as a number. Its point is a decimal point for certain."""


@dataclass(frozen=True)
class Limits:
    megabytes: int
    unpacked_megabytes: int
    rows: int

    @property
    def size(self) -> int:
        return self.megabytes * 2**20


@dataclass(frozen=True)
class Table:
    """One way to read a file: a worksheet, or text split by one delimiter. `rows` can be walked once."""

    name: str
    rows: Iterable[Row]


def too_many_rows(limits: Limits) -> Refusal:
    return Refusal("too_many_rows", _("The sheet has more than %(limit)s rows."), limit=f"{limits.rows:,}")


def column_letter(index: int) -> str:
    high, low = divmod(index, 26)
    return (column_letter(high - 1) if high else "") + chr(ord("A") + low)
