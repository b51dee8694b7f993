"""What openpyxl's read-only mode leaves out of a worksheet: what is hidden or merged, and which cells are formulas.

Its full mode has them, but makes an object for every cell of a merge, and needs gigabytes for a large book.
"""

from dataclasses import dataclass, field
from typing import IO, NamedTuple
from xml.parsers import expat

from openpyxl.utils import column_index_from_string, range_boundaries

from apps.core.sheets.cells import MOST_COLUMNS

# Excel's own limits. A file beyond them was not saved by a spreadsheet.
_LAST_ROW, _LAST_COLUMN = 1_048_576, 16_384
_MOST_MERGED_CELLS = 1_000_000
# In points and in characters. Nothing can be read in less.
_LEAST_HEIGHT, _LEAST_WIDTH = 2, 0.5
_YES = ("1", "true")


class Merge(NamedTuple):
    left: int
    top: int
    right: int
    bottom: int


@dataclass
class Layout:
    """Rows and columns count from 1. The last ones are the last that hold anything."""

    last_row: int = 0
    last_column: int = 0
    filled_rows: set[int] = field(default_factory=set)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    # By row and then by column.
    formulas: dict[int, dict[int, str]] = field(default_factory=dict)
    # By the row where they begin.
    merges: dict[int, list[Merge]] = field(default_factory=dict)


def read_layout(xml: IO[bytes]) -> Layout:
    """Raises ValueError or ExpatError if this is no worksheet that a spreadsheet could have saved."""
    reader = _Reader()
    reader.parser.ParseFile(xml)
    return reader.layout


class _Reader:
    def __init__(self) -> None:
        self.layout = Layout()
        self.row = self.column = self.merged_cells = 0
        self.is_in_data = False
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = self._start
        self.parser.StartDoctypeDeclHandler = _refuse_doctype

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self.parser.CharacterDataHandler = None
        match tag.rpartition(":")[2]:
            case "c":
                self._begin_cell(attributes)
            case "v" | "is":
                self._count_content()
            case "row" if self.is_in_data:
                self._begin_row(attributes)
            case "f" if self.is_in_data:
                self._count_content()
                self.layout.formulas.setdefault(self.row, {})[self.column] = "="
                self.parser.CharacterDataHandler = self._add_to_formula
            case "col" if not self.row:
                self._note_columns(attributes)
            case "mergeCell":
                self._note_merge(attributes["ref"])
            case "sheetData":
                self.is_in_data = True
            # What follows the cells has tags of the same names.
            case "extLst" | "controls" | "oleObjects":
                self.is_in_data = self.is_in_data and not self.row

    def _begin_row(self, attributes: dict[str, str]) -> None:
        number = int(attributes.get("r", self.row + 1))
        # openpyxl would skip a row that is out of order.
        if not self.row < number <= _LAST_ROW:
            raise ValueError("row out of order")
        self.row, self.column = number, 0
        if attributes.get("hidden") in _YES or float(attributes.get("ht", _LEAST_HEIGHT)) < _LEAST_HEIGHT:
            self.layout.hidden_rows.add(number)

    def _begin_cell(self, attributes: dict[str, str]) -> None:
        letters = attributes.get("r", "").rstrip("0123456789")
        column = column_index_from_string(letters) if letters else self.column + 1
        if not self.column < column <= _LAST_COLUMN:
            raise ValueError("cell out of order")
        self.column = column

    def _count_content(self) -> None:
        self.layout.last_row = self.row
        self.layout.filled_rows.add(self.row)
        self.layout.last_column = max(self.layout.last_column, self.column)

    def _add_to_formula(self, text: str) -> None:
        formulas = self.layout.formulas[self.row]
        formulas[self.column] = (formulas[self.column] + text)[:200]

    def _note_columns(self, attributes: dict[str, str]) -> None:
        if attributes.get("hidden") in _YES or float(attributes.get("width", _LEAST_WIDTH)) < _LEAST_WIDTH:
            last = min(int(attributes["max"]), MOST_COLUMNS)
            self.layout.hidden_columns.update(range(max(1, int(attributes["min"])), last + 1))

    def _note_merge(self, area: str) -> None:
        """Merges come after the cells, so each is cut down to the part of the sheet that holds anything."""
        left, top, right, bottom = (bound or 0 for bound in range_boundaries(area))
        right = min(right, self.layout.last_column, MOST_COLUMNS)
        bottom = min(bottom, self.layout.last_row)
        if 0 < left <= right and 0 < top <= bottom:
            self.merged_cells += (right - left + 1) * (bottom - top + 1)
            if self.merged_cells > _MOST_MERGED_CELLS:
                raise ValueError("too many merged cells")
            self.layout.merges.setdefault(top, []).append(Merge(left, top, right, bottom))


def _refuse_doctype(*_declaration: object) -> None:
    raise ValueError("a worksheet declares no entities")
