"""Which of the settlements that are due can be made. Each is made whole or not at all."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

# An account, and a security or None for cash.
Place = tuple[int, int | None]
Legs = Mapping[Place, int]


def unmet(due: Sequence[Legs], free: Mapping[Place, int]) -> dict[int, set[Place]]:
    """By index, those that cannot be made, and where each is short. Earlier ones go first.

    What an account receives counts towards what it delivers, so a chain or a circle settles at once.
    Asking again, after making the others, finds nothing more to make.
    """
    left: dict[Place, int] = defaultdict(int, free)
    waiting = list(range(len(due)))

    def short(index: int) -> set[Place]:
        return {place for place, amount in due[index].items() if left[place] + amount < 0}

    def make(index: int) -> None:
        for place, amount in due[index].items():
            left[place] += amount

    while waiting:
        together = _together(due, waiting, left)
        still = []
        for index in together:
            make(index)
        # One large failure takes later ones out with it, which may well fit alone.
        for index in (index for index in waiting if index not in together):
            if short(index):
                still.append(index)
            else:
                make(index)
        if len(still) == len(waiting):
            break
        waiting = still
    return {index: short(index) for index in waiting}


def _together(due: Sequence[Legs], waiting: Sequence[int], left: dict[Place, int]) -> set[int]:
    """All of them, less the latest debts of each account that would end up overdrawn."""
    net: dict[Place, int] = defaultdict(int)
    debts: dict[Place, list[int]] = defaultdict(list)
    for index in waiting:
        for place, amount in due[index].items():
            net[place] += amount
            if amount < 0:
                debts[place].append(index)
    chosen = set(waiting)
    doubtful = sorted(debts, key=lambda place: (place[1] is not None, place[0], place[1] or 0))
    while doubtful:
        place = doubtful.pop()
        while left[place] + net[place] < 0:
            if (index := debts[place].pop()) in chosen:
                chosen.remove(index)
                for other, amount in due[index].items():
                    net[other] -= amount
                    if amount > 0:
                        doubtful.append(other)
    return chosen
