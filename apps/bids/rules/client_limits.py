"""Whether a client's new bids fit within its limits by issuer and by rating."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple


class Limit(NamedTuple):
    """For one issuer, or for a band of ratings and all the worse ones, or with neither for any other issuer."""

    issuer_id: int | None
    band: int | None
    amount: Decimal


class Exposure(NamedTuple):
    issuer_id: int
    band: int
    amount: Decimal


class Breach(NamedTuple):
    limit: Limit
    room: Decimal


def find_breach(limits: Sequence[Limit], held: Sequence[Exposure], wanted: Exposure) -> Breach | None:
    """Returns the first limit that `wanted` would pass, with what is left of it."""
    by_issuer = {limit.issuer_id: limit for limit in limits if limit.band is None}
    uses = []
    if limit := by_issuer.get(wanted.issuer_id) or by_issuer.get(None):
        uses.append((limit, sum(one.amount for one in held if one.issuer_id == wanted.issuer_id)))
    for limit in limits:
        if limit.band is not None and wanted.band >= limit.band:
            uses.append((limit, sum(one.amount for one in held if one.band >= limit.band)))
    for limit, used in uses:
        if used + wanted.amount > limit.amount:
            return Breach(limit, max(Decimal(0), limit.amount - used))
    return None
