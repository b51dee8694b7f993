"""Shares a global order's fills among its accounts, price by price."""

from collections import deque
from collections.abc import Iterator, Sequence


def split(ordered: Sequence[int], fills: Sequence[int]) -> list[list[int]]:
    """A row for each account, in folio order, and a column for each price.

    Every cell, and every row's total, is its exact part rounded down or up, and every column adds up. Rounding
    a column at a time would keep giving the odd share to the same account, so the odd shares are matched as a whole.
    """
    whole = sum(ordered)
    traded = sum(fills)
    if traded > whole:
        raise ValueError(f"{traded} traded of {whole} ordered")
    shares = [[qty * fill // whole for fill in fills] for qty in ordered]
    spare = [fill - sum(row[price] for row in shares) for price, fill in enumerate(fills)]
    odd = _OddShares([{p for p, fill in enumerate(fills) if qty * fill % whole} for qty in ordered], spare)
    for account, qty in enumerate(ordered):
        for _share in range(qty * traded // whole - sum(shares[account])):
            odd.give(account)
    remainders = [qty * traded % whole for qty in ordered]
    for account in sorted(range(len(ordered)), key=lambda account: -remainders[account]):
        if remainders[account] and any(spare):
            odd.give(account)
    for price, holders in enumerate(odd.holders):
        for account in holders:
            shares[account][price] += 1
    return shares


class _OddShares:
    """`unused` holds, for each account, the prices at which it may still be rounded up."""

    def __init__(self, unused: list[set[int]], spare: list[int]) -> None:
        self.unused = unused
        self.spare = spare
        self.holders: list[set[int]] = [set() for _price in spare]

    def give(self, account: int) -> None:
        """If need be, others trade their odd share for one at another price. Their totals stay."""
        starts = sorted(self.unused[account], key=lambda price: (-self.spare[price], price))
        reached: dict[int, tuple[int, int | None]] = dict.fromkeys(starts, (account, None))
        waiting = deque(starts)
        while waiting:
            if self.spare[price := waiting.popleft()]:
                return self._shift(price, reached)
            for holder in sorted(self.holders[price], reverse=True) if len(reached) < len(self.spare) else ():
                for other in sorted(self.unused[holder] - reached.keys()):
                    reached[other] = holder, price
                    waiting.append(other)

    def _shift(self, last: int, reached: dict[int, tuple[int, int | None]]) -> None:
        self.spare[last] -= 1
        price: int | None = last
        while price is not None:
            account, given_up = reached[price]
            self.unused[account].remove(price)
            self.holders[price].add(account)
            if given_up is not None:
                self.unused[account].add(given_up)
                self.holders[given_up].remove(account)
            price = given_up


def in_turn(wanted: Sequence[int], available: Sequence[int]) -> Iterator[tuple[int, int, int]]:
    """Serves each of `wanted` from `available`, both in order. Gives their indexes, and the quantity."""
    left = list(available)
    source = 0
    for taker, qty in enumerate(wanted):
        while qty:
            if taken := min(qty, left[source]):
                yield taker, source, taken
                qty = qty - taken
                left[source] = left[source] - taken
            source += not left[source]
