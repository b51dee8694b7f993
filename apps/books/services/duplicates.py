"""Tells a firm whenever its order stops or starts to count because of a repeated RFC."""

from collections.abc import Iterator
from contextlib import contextmanager

from apps.books import letters
from apps.books.models import Book
from apps.books.queries import standings
from apps.books.services import window
from apps.participants.models import Permission
from apps.participants.queries.directory import dealers


@contextmanager
def telling_of_changes(book: Book) -> Iterator[None]:
    """Goes round any change to an order, an RFC or a ruling. The caller holds the book's lock."""
    before = standings.find_set_aside(book)
    yield
    after = standings.find_set_aside(book)
    for tranche_id, investor_id in before ^ after:
        own = book.orders.filter(tranche=tranche_id, investor=investor_id, investor__is_keyed=False).exclude(steps=[])
        if order := own.select_related("investor", "tranche__issue").first():
            letter = letters.set_aside if (tranche_id, investor_id) in after else letters.counts_again
            window.tell(dealers(order.investor.firm_id, Permission.VIEW), letter, book, tranche=str(order.tranche))
