"""Each tranche as an invited investor knows it: the guidance, its own part, and in the end the result."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from apps.books.models import Book, Revision, Tranche
from apps.books.queries import orders
from apps.books.rules.guidance import Guidance
from apps.convocatorias.models import Auction, State
from apps.core.money import face_of
from apps.participants.models import User


class Offer(NamedTuple):
    """`ordered`, `waiting` and `award` are of the reader's firm. `award` is None until it has a result."""

    book: Book
    issue: Auction
    revision: int
    guidance: Guidance
    ordered: Decimal
    waiting: int
    award: Decimal | None

    @property
    def rate(self) -> Decimal | None:
        return round(self.issue.result.rate, 2) if self.issue.state == State.ALLOCATED else None


def list_offers(user: User, shown: Sequence[Book]) -> list[Offer]:
    """Returns the tranches of these books, in their order. The user has a part in each."""
    if not shown:
        return []
    latest = Revision.objects.filter(book__in=shown).order_by("book", "-number").distinct("book")
    revisions = {one.book_id: one for one in latest}
    tranches = list(
        Tranche.objects.filter(book__in=shown)
        .select_related("issue__result")
        .defer("issue__terms", "issue__conventions")
    )
    ordered = orders.sum_own_titles(user, shown)
    waiting = orders.count_waiting(user, shown)
    won = orders.find_own_awards(user, shown)
    return [
        Offer(
            book=book,
            issue=one.issue,
            revision=revisions[book.id].number,
            guidance=revisions[book.id].guidance[one.pk],
            ordered=face_of(ordered[one.pk]),
            waiting=waiting[one.pk],
            award=face_of(won.get(one.pk, 0)) if ordered[one.pk] and book.state == State.ALLOCATED else None,
        )
        for book in shown
        for one in tranches
        if one.book_id == book.id
    ]
