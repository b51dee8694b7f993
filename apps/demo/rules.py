"""Believable bids, from a seeded generator."""

from decimal import Decimal
from random import Random

from apps.bids.rules.entry import Draft


def some_bids(random: Random, *, target: Decimal, level: Decimal, clients: list[str]) -> list[Draft]:
    """A dealer's ladder: a little at a keen rate, and more as the rate rises."""
    rate = level + Decimal(random.randint(-9, 3)) / 100
    drafts = []
    for step in range(random.randint(2, 4)):
        millions = max(1, round(int(target) * random.randint(4, 11 + 3 * step) / 100 / 5_000_000)) * 5
        amount = Decimal(millions * 1_000_000)
        percent = Decimal(random.choice([5, 10, 15]))
        kind = random.random()
        client = random.choice(clients) if clients and random.random() < 0.3 else ""
        drafts.append(Draft(None if kind < 0.08 else amount, percent if kind < 0.16 else None, rate, client))
        rate += Decimal(random.randint(2, 6)) / 100
    return drafts
