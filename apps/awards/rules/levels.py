"""The bids at one rate, and how much of each counts under a cap."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from apps.awards.rules.demand import CappedDemand, Demand, Percentage
from apps.bids.rules.entry import titles_wanted

Firms = Mapping[int, Hashable]
"""Whose each folio is."""


@dataclass
class Level:
    """The bids at one rate, in folio order."""

    rate_bp: int
    folios: list[int] = field(default_factory=list)
    titles: list[int] = field(default_factory=list)
    percentages: dict[int, Percentage] = field(default_factory=dict)

    @cached_property
    def fixed(self) -> int:
        return sum(self.titles)

    def wanted(self, issue_titles: int) -> list[int]:
        if not self.percentages:
            return self.titles
        wanted = self.titles.copy()
        for index, (cap, percent) in self.percentages.items():
            wanted[index] = titles_wanted(cap, percent, issue_titles)
        return wanted


def add_demand(levels: list[Level], served: int = 0) -> Demand:
    percentages = (one for level in levels for one in level.percentages.values())
    return Demand(served + sum(level.fixed for level in levels), percentages)


class Caps:
    """One pass down a book, best level first. `trims` gathers, by folio, what counted of each bid that it cut.

    A book without names cannot say whose each bid is, so it is cut as `stated` by its result.
    """

    def __init__(self, cap: int, firms: Firms, stated: Mapping[int, int] | None = None) -> None:
        self.trims: dict[int, int] = {}
        self._cap = cap
        self._firms = firms
        self._stated = stated
        self._rooms: dict[Hashable, int] = {}

    def trim(self, level: Level, wanted: list[int]) -> list[int]:
        """Returns the titles of each bid that count, and takes them from its firm's cap."""
        counted = []
        for folio, titles in zip(level.folios, wanted, strict=True):
            if self._stated is None:
                firm = self._firms[folio]
                room = self._rooms.get(firm, self._cap)
                self._rooms[firm] = room - titles if room > titles else 0
            else:
                room = min(self._cap, self._stated.get(folio, self._cap))
            if room < titles:
                self.trims[folio] = titles = room
            counted.append(titles)
        return counted

    def add_demand(self, levels: Iterable[Level], served: int) -> CappedDemand:
        """Returns what these levels, which are yet to be trimmed, can take of what is left of the caps."""
        fixed: dict[Hashable, int] = defaultdict(int)
        percentages: dict[Hashable, list[Percentage]] = defaultdict(list)
        for level in levels:
            for folio, titles in zip(level.folios, level.titles, strict=True):
                fixed[self._firms[folio]] += titles
            for index, percentage in level.percentages.items():
                percentages[self._firms[level.folios[index]]].append(percentage)
        rooms = self._rooms
        firms = ((rooms.get(firm, self._cap), titles, percentages.get(firm, [])) for firm, titles in fixed.items())
        return CappedDemand(served, firms)
