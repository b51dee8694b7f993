"""How many titles a group of bids wants, which depends on the size of the issue."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable
from itertools import accumulate

from apps.bids.rules.entry import LARGEST, titles_wanted


class Demand:
    def __init__(self, fixed: int, percentages: Iterable[tuple[int | None, int]]) -> None:
        """`percentages` holds a (cap in titles or None, percent) pair for each bid that has one."""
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

    def largest_covered(self, ceiling: int) -> int:
        """Returns the largest issue up to `ceiling` that these bids cover.

        Rounding makes cover come and go as the issue shrinks, so bisection could miss it. But demand never grows as the
        issue shrinks, so nothing between an issue's demand and that issue is covered.
        """
        titles = ceiling
        while (wanted := self.at(titles)) < titles:
            titles = wanted
        return titles
