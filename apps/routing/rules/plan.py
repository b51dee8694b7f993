"""Where an order goes now. Prices are whole ten-thousandths, and `sign` is 1 to buy and -1 to sell."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

Level = tuple[int, int]


class Book(NamedTuple):
    """`facing` is the visible other side, best first. It is empty while the book is in an auction."""

    venue: str
    weight: Fraction
    facing: Sequence[Level] = ()


class Step(NamedTuple):
    """With a `price`, it takes that level or is cancelled. Without one, it goes on the order's own terms."""

    venue: str
    qty: int
    why: str
    price: int | None = None


def odds(books: Sequence[Book]) -> dict[str, Fraction]:
    total = sum(book.weight for book in books)
    return {book.venue: book.weight / total if total else Fraction(1, len(books)) for book in books}


def drawn(chances: Mapping[str, Fraction], draw: Fraction) -> str:
    """SOR-MA5: the lighter venue gets a draw up to its weight. `draw` is above 0 and at most 1."""
    reached = Fraction(0)
    for venue in sorted(chances, key=chances.__getitem__):
        if draw <= (reached := reached + chances[venue]):
            return venue
    raise ValueError(f"{draw} is no draw")


def _by_draw(books: Sequence[Book], draw: Fraction) -> list[Book]:
    first = drawn(odds(books), draw)
    return sorted(books, key=lambda book: book.venue != first)


def _within(book: Book, sign: int, bound: int) -> list[Level]:
    return [level for level in book.facing if sign * level[0] <= sign * bound]


def sweep(books: Sequence[Book], *, sign: int, qty: int, bound: int, draw: Fraction) -> list[Step]:
    """Each price is a step of its own, so one that vanishes can never be filled at a worse one."""
    levels = [(price, shown, book) for book in books for price, shown in _within(book, sign, bound)]
    steps: list[Step] = []
    for price, tied in groupby(sorted(levels, key=lambda level: sign * level[0]), key=lambda level: level[0]):
        if not qty:
            break
        shown = {book.venue: size for _price, size, book in tied}
        there = [book for book in books if book.venue in shown]
        enough = [book for book in there if shown[book.venue] >= qty]
        if len(there) == 1:
            chosen = there
            why = "price"
        elif len(enough) == 1:
            chosen = enough
            why = "volume"
        else:
            chosen = _by_draw(enough or there, draw)
            why = "tie"
        for book in chosen:
            if taken := min(qty, shown[book.venue]):
                steps.append(Step(book.venue, taken, why, price))
                qty -= taken
    return steps


def merged(steps: Sequence[Step]) -> list[Step]:
    """Joins each venue's steps at the worst of their prices, since a short sale's first trade may forbid its second.

    No better price is passed over: the steps leave none on any venue that is better than the worst of them.
    """
    venues = {step.venue: step for step in steps}
    return [last._replace(qty=sum(s.qty for s in steps if s.venue == venue)) for venue, last in venues.items()]


def add_up(steps: Sequence[Step]) -> tuple[int, int]:
    """Returns the titles that these steps take, and their value."""
    return sum(step.qty for step in steps), sum(step.qty * (step.price or 0) for step in steps)


def whole(books: Sequence[Book], *, sign: int, qty: int, bound: int, draw: Fraction) -> Step:
    """For what cannot be split: the venue that fills most of it, and then at the least cost."""

    def merit(among: Sequence[Book]) -> tuple[int, int]:
        titles, value = add_up(sweep(among, sign=sign, qty=qty, bound=bound, draw=draw))
        return titles, -sign * value

    best = max(merit([book]) for book in books)
    if not best[0]:
        return passive(books, qty=qty, draw=draw)
    tied = [book for book in books if merit([book]) == best]
    venue = _by_draw(tied, draw)[0].venue
    if best < merit(books):
        return Step(venue, qty, "whole")
    return Step(venue, qty, "tie" if len(tied) > 1 else "price")


def passive(books: Sequence[Book], *, qty: int, draw: Fraction) -> Step:
    return Step(drawn(odds(books), draw), qty, "draw")
