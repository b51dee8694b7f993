"""A sheet as rows of text, whatever file it came from."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

from apps.core.refusals import Problem, Refusal
from apps.core.refusals import translatable as _

MOST_COLUMNS = 256
# Room for titles, blank rows and totals on top of the rows of data.
SPARE_ROWS = 2000

Row = list[str]


class Cell(str):
    """A workbook's cell of which there is more to know than its text."""

    # Why it cannot be read at all, as when its row is hidden.
    flaw: Problem | None = None
    # Why it cannot be read as a figure, as when its format is in dollars.
    figure_flaw: Problem | None = None
    # The row where its merge begins, if that is an earlier one.
    merged_from: int | None = None

    def having(self, **facts: Any) -> Self:
        """Returns a copy with these attributes."""
        copy = type(self)(self)
        vars(copy).update(vars(self), **facts)
        return copy


class Number(Cell):
    """A cell that Excel stored as a number. Its point is a decimal point for certain, and it has no other mark."""

    # As a code, such as a contract's number, if its format pads it or adds to it.
    code: str | None = None
    # As its format shows it, if that hides some of its digits.
    rounded: str | None = None
    # Whether its format writes a peso sign or name beside it.
    shows_pesos: bool = False


def mark(text: str, **facts: Any) -> Cell:
    """Returns the text as a cell with these attributes."""
    return (text if isinstance(text, Cell) else Cell(text)).having(**facts)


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
    delimiter: str = ""
    is_too_wide: bool = False
    # The last row that holds anything, if that is known before the rows are read.
    last_row: int = 0


def too_many_rows(limits: Limits) -> Refusal:
    return Refusal("too_many_rows", _("The sheet has more than %(limit)s rows."), limit=f"{limits.rows:,}")


def column_letter(index: int) -> str:
    high, low = divmod(index, 26)
    return (column_letter(high - 1) if high else "") + chr(ord("A") + low)
