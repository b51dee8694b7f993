"""What each possible cut-off would bring."""

from dataclasses import dataclass
from decimal import Decimal

from apps.awards.rules.allocation import Allocation, Book
from apps.core.money import face_of, scaled
from apps.core.refusals import Refusal


@dataclass(frozen=True)
class Rung:
    cutoff: Decimal
    bids: int
    demand: Decimal
    cumulative: Decimal
    outcome: Allocation

    @property
    def is_surplus(self) -> bool:
        """The amount is already covered below this rate."""
        return self.outcome.cutoff is not None and self.outcome.cutoff < self.cutoff


def _outcome(book: Book, titles: int, cutoff: Decimal, top_up: bool) -> Allocation:
    """Allocates at one cut-off.

    A spread so negative that it has no price raises nothing, and must not hide the other rungs.
    """
    try:
        return book.allocate(titles, cutoff=cutoff, top_up=top_up)
    except Refusal:
        return Allocation(book.method)


def ladder(book: Book, titles: int, *, top_up: bool = False) -> list[Rung]:
    """Returns a rung for each possible cut-off.

    Demand counts percentages at the chosen amount. Each outcome is the real allocation at that cut-off.
    """
    rungs: list[Rung] = []
    cumulative = 0
    for level in book.levels:
        cutoff = scaled(level.rate_bp, 2)
        covered = bool(rungs) and not rungs[-1].outcome.is_void and cumulative >= titles
        outcome = rungs[-1].outcome if covered else _outcome(book, titles, cutoff, top_up)
        wanted = sum(level.wanted(titles))
        cumulative += wanted
        rungs.append(Rung(cutoff, len(level.folios), face_of(wanted), face_of(cumulative), outcome))
    return rungs
