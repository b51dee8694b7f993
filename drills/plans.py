"""Which faults strike when. A plan is a list of auctions, and a round is one strike and the recovery from it."""

from collections.abc import Sequence
from itertools import groupby
from random import Random
from typing import NamedTuple

from drills.faults import NETWORK_FAULTS

ROUNDS_AN_AUCTION = 5
# As many auctions as fit in the market's day.
MOST_ROUNDS = 100
# These outlast the issuer's decision. The others strike once in the rush, and again across the close.
_LASTING = ("stop-celery", "stop-mail", "skew-clocks")
_MAIN_FAULTS = (*NETWORK_FAULTS, "kill-postgres")
# By the part that they strike, since no part can take two at once.
_SIDE_FAULTS = {
    **{role: [f"kill-{role}"] for role in ("web", "worker", "beat", "runner", "broker", "fix", "nginx")},
    "redis": ["kill-redis", "wipe-redis", "freeze-redis"],
}


class Round(NamedTuple):
    """Its faults begin in this order, last together, and are mended in reverse."""

    faults: Sequence[str] = ()
    number: int | None = None


class Script(NamedTuple):
    """What happens in one auction."""

    throughout: Sequence[str] = ()
    before: Sequence[Round] = ()
    across: Round = Round()


def script_of(*faults: str) -> Script:
    """Only the last of those that pass also strikes across the close, since some cannot strike at once."""
    passing = [one for one in faults if one not in _LASTING]
    return Script([one for one in faults if one in _LASTING], [Round([one]) for one in passing], Round(passing[-1:]))


def plan_short(*, has_network: bool) -> list[Script]:
    faults = [f"kill-{role}" for role in ("runner", "broker", "fix", "nginx")]
    faults += ["wipe-redis", "stop-celery", "hold-auction", "freeze-runner"]
    if has_network:
        faults.append("cut-primary")
    return [Script(["stop-mail", "skew-clocks"], [Round([one]) for one in faults], Round(["kill-postgres"]))]


def draw_round(seed: int, number: int) -> Round:
    """One fault of the database or the network, and one or two of other parts. No other round has a say in it."""
    random = Random(f"{seed}:{number}")
    main = random.choice(_MAIN_FAULTS)
    # The other of a pair must stay up, and without nginx no bid would show when a promotion had worked.
    parts = [part for part in _SIDE_FAULTS if main != f"cut-{part}" and (part != "nginx" or main == "kill-postgres")]
    sides = [random.choice(_SIDE_FAULTS[part]) for part in random.sample(parts, random.randint(1, 2))]
    return Round([*sides, main], number)


def plan_seeded(seed: int, *, first: int, count: int) -> list[Script]:
    """Every fifth round strikes across a close."""
    plan = []
    for _auction, numbers in groupby(range(first, first + count), lambda number: (number - 1) // ROUNDS_AN_AUCTION):
        rounds = {number: draw_round(seed, number) for number in numbers}
        last = rounds.pop(max(rounds)) if max(rounds) % ROUNDS_AN_AUCTION == 0 else Round()
        plan.append(Script(before=list(rounds.values()), across=last))
    return plan


def needs_network(plan: Sequence[Script]) -> bool:
    return any(fault in NETWORK_FAULTS for one in plan for each in (*one.before, one.across) for fault in each.faults)
