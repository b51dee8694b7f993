"""An order's terms, which a member's ticket, a FIX message and a client's instruction all share."""

from datetime import datetime
from decimal import Decimal

from msgspec import Struct

from apps.core.fingerprints import hashed_as


class OrderTerms(Struct, kw_only=True, omit_defaults=True, frozen=True):
    """All that an order says but its size. `docs/exchange.md` explains each term."""

    side: str
    type: str = "limit"
    price: Decimal | None = None
    limit: Decimal | None = None
    mode: str | None = None
    tif: str = "day"
    until: datetime | None = None
    peak: int | None = None
    min_qty: int | None = None
    short: bool = False


@hashed_as("Ticket", "side qty type price limit mode tif until peak min_qty short short_for")
class Ticket(OrderTerms, kw_only=True, frozen=True):
    """What a member sends to a venue. A FIX session stores it as JSON, so its fields keep their names."""

    qty: int
    short_for: str | None = None

    @property
    def sign(self) -> int:
        return 1 if self.side == "buy" else -1
