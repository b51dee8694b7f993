"""What a fault works on: the cluster, its users, and ways to wait for them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from drills.clock import Clock
from drills.cluster import PATIENCE, Cluster
from drills.crowd import Auction, Crowd
from drills.diary import Diary
from scripts.server import eventually

# What a fault yields: the kinds of work that must go on while it lasts.
Harm = Iterator[tuple[str, ...]]
TRADING = ("order", "instruction", "fix", "trade", "allocation")
EVERYTHING = ("bid", "book", "quote", *TRADING)
_STORED = "SELECT (SELECT max(id) FROM exchange_trade), (SELECT max(id) FROM allocations_fill)"


class Stalled(Exception):
    """Something that must go on, or come back, did not."""


@dataclass
class Stage:
    cluster: Cluster
    clock: Clock
    diary: Diary
    crowd: Crowd
    auction: Auction = field(init=False)
    # Which of a pair is struck next.
    turn: int = 0
    round: str = ""

    def choose_victim(self, role: str) -> str:
        return f"{role}-{1 + self.turn % 2}"

    def until(self, what: str, condition: Callable[[], object]) -> None:
        def holds() -> object:
            self.crowd.check()
            return condition()

        try:
            eventually(holds, PATIENCE)
        except TimeoutError:
            raise Stalled(f"Waited {PATIENCE} s for {what}.") from None

    def see(self, *kinds: str) -> None:
        """Waits for more of each than could already have been on its way."""
        start = self._counts() if kinds else {}
        for kind in kinds:
            enough = start[kind] + (20 if kind == "bid" else 2)
            self.until(f"more of: {kind}", lambda: self._counts(kind)[kind] >= enough)  # noqa: B023

    def _counts(self, kind: str = "trade") -> dict[str, int]:
        counts = self.diary.taken.copy()
        if kind in ("trade", "allocation"):
            counts["trade"], counts["allocation"] = self.cluster.sql(_STORED)[0]
        return counts
