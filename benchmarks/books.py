"""Seeded books of any size."""

from random import Random
from typing import Any

# The demo's open auction takes spreads.
SPREAD = 1


def random_bids(count: int, seed: int = 1, *, level: int = 7) -> list[dict[str, Any]]:
    """Over the 100 rates from `level` up. One bid in twenty is capped by a percentage."""
    random = Random(seed)
    return [
        {"amount": str(random.randint(100, 5000) * 100), "rate": f"{level}.{random.randrange(100):02}"}
        | ({"percent": random.randint(1, 10)} if random.random() < 0.05 else {})
        for _bid in range(count)
    ]
