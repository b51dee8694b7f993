"""The average cost of what an account holds. A purchase moves it, and a sale leaves it as it was."""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple


class Change(NamedTuple):
    """Titles that an account came to own, or if negative gave up.

    They cost `price` for each unit of face, or what they had cost the account `giver`. With neither it is not known.
    """

    account: int
    titles: int
    price: Fraction | None = None
    giver: int | None = None


def find_costs(changes: Iterable[Change]) -> dict[int, Fraction | None]:
    """Returns each account's average for one note, given its changes in order.

    Titles of unknown cost leave the average unknown until the account has none left.
    """
    held: dict[int, int] = defaultdict(int)
    costs: dict[int, Fraction | None] = {}
    for account, titles, price, giver in changes:
        before = held[account]
        held[account] += titles
        if titles <= 0:
            continue
        paid = price if giver is None else costs.get(giver)
        average = costs.get(account)
        if before <= 0:
            costs[account] = paid
        elif paid is None or average is None:
            costs[account] = None
        else:
            costs[account] = (average * before + paid * titles) / held[account]
    return costs


def pool_costs(holdings: Iterable[tuple[int, Fraction | None]]) -> Fraction | None:
    """Returns the average over several accounts, given the titles and the average of each."""
    owned = [(titles, cost) for titles, cost in holdings if titles > 0]
    if len(owned) == 1:
        return owned[0][1]
    known = [titles * cost for titles, cost in owned if cost is not None]
    if not owned or len(known) < len(owned):
        return None
    return sum(known, Fraction(0)) / sum(titles for titles, _cost in owned)
