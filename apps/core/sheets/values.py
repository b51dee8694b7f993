"""The one reading of a cell: its value is what its author sees, or it is refused.

A cell is read as a name, a rate, an amount, a count or a day. `1.500` and `04/05/2027` can each be read in two ways, so
the sheet's other cells must settle them.
"""

import re
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from functools import cached_property

from apps.core import dates, numbers
from apps.core.calendar import FIRST_DAY
from apps.core.money import has_places
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.core.sheets.cells import Cell, Number
from apps.core.sheets.formats import SIGNIFICANT_DIGITS
from apps.core.sheets.reading import Found

_DIGITS = re.compile(r"[.,]?[0-9](?:[0-9.,' ]*[0-9])?")
_TWO_WAYS = re.compile(r"[1-9][0-9]{0,2}(?: [0-9]{3})*(?P<mark>[.,])[0-9]{3}")
# By decimal mark.
_SHAPES = {
    ".": re.compile(r"(?:[0-9]+|[1-9][0-9]{0,2}(?:[,' ][0-9]{3})+)(?:\.[0-9]+)?|\.[0-9]+"),
    ",": re.compile(r"(?:[0-9]+|[1-9][0-9]{0,2}(?:[.' ][0-9]{3})+)(?:,[0-9]+)?|,[0-9]+"),
}
_PESOS = re.compile(r"^'?(?:mxn|mx)? ?\$? ?| ?(?:\$|mxn)$")


def as_name(text: str) -> str:
    """Returns a name or a code as it is shown, on one line."""
    if isinstance(text, Number):
        if len(text.strip("-")) > SIGNIFICANT_DIGITS and text.isdigit():
            raise Refusal("digits_lost", _("Excel keeps only 15 digits of a number. Type this one as text."))
        return text.code or text.rounded or str(text)
    return " ".join(text.split())


def as_figure(text: str) -> str:
    """Returns a figure's text, unless its format shows something else."""
    if isinstance(text, Number):
        if text.figure_flaw:
            raise Refusal.of([text.figure_flaw])
        if text.rounded:
            message = _("This cell shows %(shown)s and holds more decimals. Show them all, or round it.")
            raise Refusal("rounded_by_format", message, shown=text.rounded)
    return text


def as_size(text: str) -> str:
    """Returns the text of an amount, a percentage or a count, which no two rows can share."""
    if isinstance(text, Cell) and text.merged_from:
        raise Refusal("merged_cell", _("This cell is merged with the one above. Give each row its own figure."))
    return as_figure(text)


class Figures:
    """Reads a sheet's figures by its one decimal mark. `sizes` and `rates` are the places of its columns of each."""

    def __init__(self, found: Found, *, sizes: Iterable[int], rates: Iterable[int] = ()) -> None:
        self.found = found
        self.sizes = list(sizes)
        self.rates = list(rates)

    @cached_property
    def decimal_mark(self) -> str | None:
        """None if the sheet shows both. If it shows neither, it is Mexico's point, unless semicolons say otherwise."""
        shown = {_find_mark(text) for index in self.sizes for text in self.found.column(index)}
        shown |= {_find_mark(text, is_rate=True) for index in self.rates for text in self.found.column(index)}
        marks = [mark for mark in ".," if mark in shown]
        if not marks:
            return None if self.found.delimiter == ";" else "."
        return marks[0] if len(marks) == 1 else None

    def read_amount(self, text: str) -> Decimal:
        """Reads pesos, which have no third decimal."""
        text = as_size(text)
        if text.isdigit():
            return numbers.read_amount(text)
        if isinstance(text, Number) and _SHAPES["."].fullmatch(text):
            if not has_places(Decimal(text), 2):
                raise Refusal("amount_decimals", _("An amount has at most two decimals."))
            return Decimal(text)
        self.check_thousands(text)
        return numbers.read_amount(text)

    def check_thousands(self, text: str) -> None:
        """Refuses an amount like 152.375, unless that mark can only be this sheet's mark for thousands."""
        doubtful = _TWO_WAYS.fullmatch(_find_digits(text))
        if doubtful and self.decimal_mark in (doubtful["mark"], None):
            raise _two_ways()

    def read_count(self, text: str) -> int:
        """Reads a whole number, such as titles."""
        number = self._read_number(as_size(text))
        if number is None or number != int(number):
            raise Refusal("not_a_quantity", _("This is not a whole number of titles. Write it like 1,500."))
        return int(number)

    def read_measure(self, text: str) -> Decimal | None:
        """Reads a figure such as an average, to the decimals that are shown. Returns None if it is no such figure."""
        if isinstance(text, Number) and text.rounded:
            text = Number(text.rounded).having(merged_from=text.merged_from)
        return self._read_number(as_size(text))

    def _read_number(self, text: str) -> Decimal | None:
        bare = _PESOS.sub("", numbers.tidy(text[: numbers.LONGEST]))
        marks = [mark for mark, shape in _SHAPES.items() if len(bare) < 30 and shape.fullmatch(bare)]
        if not marks:
            return None
        mark: str | None = marks[0]
        if len(marks) == 2 and not isinstance(text, Number) and re.search("[.,]", bare):
            mark = "." if "'" in bare and "," in bare else self.decimal_mark
        if mark is None:
            raise _two_ways()
        return Decimal(re.sub(f"[^0-9{mark}]", "", bare).replace(",", "."))


def _find_digits(text: str) -> str:
    digits = _DIGITS.search(numbers.tidy(text[: numbers.LONGEST]))
    return digits[0] if digits else ""


def _find_mark(text: str, *, is_rate: bool = False) -> str | None:
    """Returns the decimal mark that this cell's author must use, if the cell shows it."""
    if isinstance(text, Number) or text.isdigit():
        return None
    digits = _find_digits(text)
    # A rate is never in the thousands.
    if is_rate and (doubtful := _TWO_WAYS.fullmatch(digits)):
        return doubtful["mark"]
    marks = [mark for mark, shape in _SHAPES.items() if shape.fullmatch(digits)]
    return marks[0] if len(marks) == 1 else None


def _two_ways() -> Refusal:
    message = _("This mark could be for thousands or for decimals. Write the figure without a mark for thousands.")
    return Refusal("ambiguous_amount", message)


class Days:
    """Reads the dates in those columns in one order, which is day first unless one of them can only be month first."""

    def __init__(self, found: Found, columns: Iterable[int], *, earliest: date = FIRST_DAY) -> None:
        self.earliest = earliest
        texts = {text for index in columns for text in found.column(index)}
        orders = {dates.find_order(text) for text in texts}
        self.is_month_first = dates.MONTH_FIRST in orders and dates.DAY_FIRST not in orders
        self.is_settled = not orders.isdisjoint({dates.MONTH_FIRST, dates.DAY_FIRST})

    def read(self, text: str) -> date:
        if not self.is_month_first and dates.find_order(text) == dates.MONTH_FIRST:
            message = _("This date has its month first, and others in the sheet have the day first. Use one order.")
            raise Refusal("mixed_dates", message)
        return dates.read_day(text, is_month_first=self.is_month_first, earliest=self.earliest)

    def is_guess(self, text: str) -> bool:
        """Says whether only custom decides the order of this date."""
        return not self.is_settled and dates.find_order(text) == dates.EITHER
