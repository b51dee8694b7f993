"""How many titles a group of bids wants, which depends on the size of the issue."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable
from itertools import accumulate

from apps.bids.rules.entry import LARGEST, titles_wanted

Percentage = tuple[int | None, int]
"""A bid for a percentage: the most titles that it takes, if it names any, and its percent."""


class Demand:
    def __init__(self, fixed: int, percentages: Iterable[Percentage]) -> None:
        self._fixed = fixed
        caps: dict[int, list[int]] = defaultdict(list)
        for cap, percent in percentages:
            caps[percent].append(LARGEST if cap is None else cap)
        # Sorted caps with running sums make `at` independent of the number of bids.
        self._groups = []
        for percent, unsorted in caps.items():
            ordered = sorted(unsorted)
            self._groups.append((percent, ordered, [0, *accumulate(ordered)]))

    def at(self, issue_titles: int) -> int:
        total = self._fixed
        for percent, caps, sums in self._groups:
            share = titles_wanted(None, percent, issue_titles)
            capped = bisect_left(caps, share)
            total += sums[capped] + share * (len(caps) - capped)
        return total


class CappedDemand:
    """The same, where each firm counts only up to a cap. `served` is already given out, whatever the issue's size."""

    def __init__(self, served: int, firms: Iterable[tuple[int, int, list[Percentage]]]) -> None:
        """`firms` holds, for each, what is left of its cap, its fixed titles, and its percentages."""
        self._settled = served
        self._varying = []
        for room, fixed, percentages in firms:
            if percentages and fixed < room:
                self._varying.append((room, Demand(fixed, percentages)))
            else:
                self._settled += min(room, fixed)

    def at(self, issue_titles: int) -> int:
        return self._settled + sum(min(room, demand.at(issue_titles)) for room, demand in self._varying)


def find_largest_covered(demand: Demand | CappedDemand, ceiling: int) -> int:
    """Returns the largest issue up to `ceiling` that these bids cover.

    Rounding makes cover come and go as the issue shrinks, so bisection could miss it. But demand never grows as the
    issue shrinks, so nothing between an issue's demand and that issue is covered.
    """
    titles = ceiling
    while (wanted := demand.at(titles)) < titles:
        titles = wanted
    return titles
