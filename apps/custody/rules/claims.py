"""Nobody passes on a note's payment before getting it."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple


class Claim(NamedTuple):
    source: str
    security_id: int
    due_on: date
    payer_id: int
    payee_id: int


def find_waiting(claims: Iterable[Claim], unpaid: Iterable[tuple[int, date, int]]) -> set[str]:
    """Returns the claims' sources whose payers are `unpaid`, as a note, a day and an account, or wait in their turn."""
    left = set(claims)
    lacking = set(unpaid)
    waiting: set[str] = set()
    while found := {claim for claim in left if _is_unfunded(claim, lacking)}:
        left -= found
        waiting |= {claim.source for claim in found}
        lacking |= {(claim.security_id, claim.due_on, claim.payee_id) for claim in found}
    return waiting


def _is_unfunded(claim: Claim, lacking: set[tuple[int, date, int]]) -> bool:
    # What a late confirmation leaves over falls due on the day of that, and not on its payment's.
    if claim.source.endswith(":rest"):
        return any(
            (note_id, account_id) == (claim.security_id, claim.payer_id) for note_id, _day, account_id in lacking
        )
    return (claim.security_id, claim.due_on, claim.payer_id) in lacking
