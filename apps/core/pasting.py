"""A paste into a grid, as its page posts it. Where it can be read in two ways, the page asks which."""

import re
from collections.abc import Callable, Sequence
from itertools import zip_longest
from typing import Any

from django.http import QueryDict

from apps.core.sheets.pasted import Line, check_thousands

_DISCARD = "discard"
_SHOWN_LINES = 3


class Paste:
    """`lines` holds the grid's rows as they were posted, and then with the paste among them."""

    def __init__(self, posted: QueryDict, columns: Sequence[str]) -> None:
        self.columns = columns
        self.is_posted = bool(posted.get("pasted"))
        cells = zip_longest(*map(posted.getlist, columns), fillvalue="")
        self.lines = [dict(zip(columns, map(str.strip, row), strict=True)) for row in cells]
        self.answer = posted.get("reading", "")
        self.text = "" if self.answer == _DISCARD else posted.get("pasted", "")
        cursor = re.fullmatch(r"([0-9]{1,3}),([0-9])", posted.get("pasted_at", ""))
        self.row = min(int(cursor[1]), len(self.lines)) if cursor else len(self.lines)
        self.column = min(int(cursor[2]), len(columns) - 1) if cursor else 0
        # The readings to choose among, while the user has not.
        self.readings: list[list[Line]] = []
        # Where typing goes on after a paste, counted from 1. It is 0 while the page asks.
        self.next_row: int | None = None

    def place(self, readings: list[list[Line]]) -> None:
        """Writes the one reading, or the chosen one, over the grid's rows from the cursor down."""
        by_number = {str(number): lines for number, lines in enumerate(readings)}
        chosen = readings[0] if len(readings) == 1 else by_number.get(self.answer)
        if chosen is None:
            self.readings, self.next_row = readings, 0
            return
        check_thousands(chosen)
        spare = self.row + len(chosen) - len(self.lines)
        self.lines += [dict.fromkeys(self.columns, "") for _row in range(spare)]
        for line, pasted in zip(self.lines[self.row :], chosen, strict=False):
            line.update(pasted)

    def keep_filled(self, is_filled: Callable[[Line], bool]) -> list[Line]:
        """Returns the rows that hold anything, and moves the cursor with them."""
        self.row = sum(map(is_filled, self.lines[: self.row]))
        filled = list(filter(is_filled, self.lines))
        if self.is_posted and not self.readings:
            self.next_row = len(filled) + 1
        return filled

    def describe_readings(self, headings: Sequence[str]) -> dict[str, Any]:
        """Returns what core/paste.html needs: the first rows of each reading, under the grid's headings."""
        named = list(zip(headings, self.columns, strict=True))
        samples = [
            [[(heading, line.get(name, "")) for heading, name in named] for line in lines[:_SHOWN_LINES]]
            for lines in self.readings
        ]
        return {"paste": self, "headings": headings, "samples": samples}
