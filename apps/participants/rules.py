"""Scopes of API tokens, and the bounds of the sign-in rules."""

from collections.abc import Collection
from typing import TypedDict


class Bounds(TypedDict):
    min_value: int
    max_value: int


PASSWORD_DAYS = Bounds(min_value=0, max_value=730)
IDLE_MINUTES_ALLOWED = Bounds(min_value=5, max_value=720)

# The part of the API that each app's routes belong to.
AREA_OF = {
    **dict.fromkeys(("convocatorias", "bids", "awards"), "auctions"),
    **dict.fromkeys(("exchange", "routing", "orders", "allocations"), "markets"),
    **dict.fromkeys(("custody", "clearing", "placements"), "custody"),
    **dict.fromkeys(("participants", "notifications", "fix"), "account"),
    "operations": "status",
}
SCOPES = [
    *(f"{area}:{level}" for area in ("auctions", "markets", "custody", "account") for level in ("read", "write")),
    "status:read",
]


def covers(held: Collection[str], wanted: str) -> bool:
    """Whoever may write may read."""
    return wanted in held or wanted.replace(":read", ":write") in held
