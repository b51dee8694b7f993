"""Who may stand in a direct placement's list of buyers, and the terms that follow from it."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from apps.bids.rules.entry import LARGEST, SMALLEST
from apps.core.calendar import at
from apps.core.money import FACE_VALUE
from apps.core.refusals import Problem
from apps.core.refusals import translatable as _
from apps.core.sheets.reading import fold

MOST_BUYERS = 50
LONGEST_NAME = 120


class Wanted(NamedTuple):
    """A buyer as it was entered: a firm with users, or the name of one that has none."""

    organisation_id: int | None
    name: str
    titles: int


def find_problems(buyers: Sequence[Wanted]) -> Iterator[Problem]:
    if not 1 <= len(buyers) <= MOST_BUYERS:
        yield Problem("buyers_invalid", _("Give from 1 to %(most)s buyers."), "buyers", {"most": MOST_BUYERS})
    seen = set()
    for row, buyer in enumerate(buyers):
        identity = buyer.organisation_id or fold(buyer.name)
        if not identity or (buyer.organisation_id and buyer.name):
            message = _("Choose a firm, or type the name of a buyer that has no user, but not both.")
            yield Problem("buyer_invalid", message, f"buyers.{row}.name")
        elif not buyer.name.isprintable():
            yield Problem("buyer_invalid", _("This name has an invisible character."), f"buyers.{row}.name")
        elif identity in seen:
            yield Problem("buyer_repeated", _("This buyer is already in the list."), f"buyers.{row}.name")
        seen.add(identity)
        if not SMALLEST <= buyer.titles * FACE_VALUE <= LARGEST:
            message = _("A buyer takes from 100 to 10,000,000,000 titles.")
            yield Problem("titles_invalid", message, f"buyers.{row}.titles")


def derive_terms(issue_date: date, buyers: Sequence[Wanted]) -> dict[str, Any]:
    """Returns the terms that nobody types. Confirmations are taken until the last minute of the issue date."""
    target = Decimal(FACE_VALUE * sum(buyer.titles for buyer in buyers))
    return {"target": target, "opens_at": at(issue_date, 0), "closes_at": at(issue_date, 23, 59)}
