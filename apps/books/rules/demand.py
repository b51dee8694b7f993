"""What a tranche's orders add up to: at each rate, by class, and with each RFC counted once."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from apps.awards.rules.orders import Step, demand_at
from apps.clients.identifiers import identifies


@dataclass(slots=True)
class Entry:
    """All of one investor's orders in a tranche. `before` is what they were when the latest guidance was sent."""

    investor: int
    name: str
    rfc: str
    kind: str
    firm: int
    is_keyed: bool
    steps: list[Step] = field(default_factory=list)
    before: list[Step] = field(default_factory=list)
    # Of its latest version.
    folio: int = 0
    user: int = 0


class Twins(NamedTuple):
    """The investors with one RFC that have orders. Those not yet set aside all count."""

    rfc: str
    entries: list[Entry]
    set_aside: frozenset[int]

    @property
    def is_settled(self) -> bool:
        return len(self.entries) - len(self.set_aside) == 1


def find_twins(entries: Iterable[Entry], rulings: Mapping[str, tuple[int, Sequence[int]]]) -> list[Twins]:
    """`rulings` gives, by RFC, who counts and who was set aside. One whose chosen order is gone no longer holds."""
    by_rfc: dict[str, list[Entry]] = defaultdict(list)
    for entry in entries:
        if entry.steps and identifies(entry.rfc):
            by_rfc[entry.rfc].append(entry)
    found = []
    for rfc, group in by_rfc.items():
        if len(group) > 1:
            present = frozenset(entry.investor for entry in group)
            counts, others = rulings.get(rfc, (0, ()))
            found.append(Twins(rfc, group, present.intersection(others if counts in present else ())))
    return found


class Level(NamedTuple):
    """All the demand at a rate or better. The level with no rate is that of the orders that take any."""

    rate_bp: int | None
    titles: int
    investors: int


def list_levels(entries: Iterable[Entry]) -> list[Level]:
    titles: Counter[int | None] = Counter()
    joining: Counter[int | None] = Counter()
    for entry in entries:
        for count, least in entry.steps:
            titles[least] += count
        if rates := [least for _count, least in entry.steps]:
            joining[None if None in rates else min(one for one in rates if one is not None)] += 1
    levels = [Level(None, titles[None], joining[None])]
    for rate_bp in sorted(one for one in titles if one is not None):
        levels.append(Level(rate_bp, levels[-1].titles + titles[rate_bp], levels[-1].investors + joining[rate_bp]))
    return levels


def find_level(levels: Sequence[Level], rate_bp: int) -> Level:
    return [level for level in levels if level.rate_bp is None or level.rate_bp <= rate_bp][-1]


class Mover(NamedTuple):
    entry: Entry
    before: int
    now: int

    @property
    def change(self) -> int:
        return self.now - self.before


def list_movers(entries: Iterable[Entry], rate_bp: int, most: int) -> list[Mover]:
    """Returns those whose demand at this rate has changed most, up or down."""
    movers = [Mover(entry, demand_at(entry.before, rate_bp), demand_at(entry.steps, rate_bp)) for entry in entries]
    moved = [one for one in movers if one.change]
    return sorted(moved, key=lambda one: (-abs(one.change), -one.entry.folio))[:most]
