"""An order's cells, and the stamp that tells whether they have changed."""

from collections.abc import Mapping

from apps.core.signing import digest

# The most characters that each keeps. What is valid is shorter, but a slip is saved too.
LONGEST = {"ticker": 40, "amount": 60, "percent": 60, "rate": 60, "client": 200, "reference": 100, "caller": 150}
CELLS = tuple(LONGEST)
# Of a firm's unsent orders.
MOST_ON_A_PAD = 2000


def tidy_cells(typed: Mapping[str, str]) -> dict[str, str]:
    """Returns the cells that were typed, each on one line and as the database can keep it."""
    return {name: _tidy(typed[name])[: LONGEST[name]] for name in CELLS if name in typed}


def _tidy(text: str) -> str:
    return " ".join("".join(filter(str.isprintable, word)) for word in text.split()).strip()


def stamp_cells(cells: Mapping[str, str]) -> str:
    return digest([cells[name] for name in CELLS])[:20]


def is_filled(cells: Mapping[str, str]) -> bool:
    return any(cells.get(name) for name in CELLS)


def spell_cells(cells: Mapping[str, str]) -> str:
    """Returns an order in one line, for a message."""
    return " · ".join(cells[name] for name in CELLS if cells.get(name))
