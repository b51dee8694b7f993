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
    # What the cap took off this rate's demand.
    trimmed: Decimal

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


def ladder(book: Book, titles: int, *, top_up: bool = False, chosen: int = 0) -> list[Rung]:
    """Returns a rung for each possible cut-off.

    Demand counts percentages at `titles`, leaves out what is over a cap, and starts from what bids with no rate get.
    Each outcome is the real allocation at that cut-off. If less was issued than `chosen`, caps are still of that.
    """
    chosen = chosen or titles
    caps = book.start_caps(chosen)
    cumulative = sum(book.serve_noncompetitive(chosen, caps))
    rungs: list[Rung] = []
    for level in book.levels:
        cutoff = scaled(level.rate_bp, 2)
        covered = bool(rungs) and not rungs[-1].outcome.is_void and cumulative >= titles
        outcome = rungs[-1].outcome if covered else _outcome(book, chosen, cutoff, top_up)
        wanted = level.wanted(titles)
        counted = sum(caps.trim(level, wanted) if caps else wanted)
        cumulative += counted
        trimmed = face_of(sum(wanted) - counted)
        rungs.append(Rung(cutoff, len(level.folios), face_of(counted), face_of(cumulative), outcome, trimmed))
    return rungs
