from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import QuerySet

from apps.core import lookups, sql
from apps.custody.models import Security
from apps.exchange.models import Listing, Venue
from apps.participants.models import SUPERVISORS, Role
from apps.routing.models import Statistic, Weights

READERS = (Role.TRADER, Role.COMPLIANCE, Role.BACK_OFFICE, *SUPERVISORS)
_IN_FORCE = """
    SELECT key, value FROM jsonb_each_text(
        (SELECT shares FROM routing_weights WHERE security_id = %s AND as_of < %s ORDER BY as_of DESC LIMIT 1)
    )
"""


def in_force(security_id: int, day: date) -> dict[int, Decimal]:
    """Returns a day's weights by venue id. They are empty while there is no data, and the venues weigh the same."""
    return {int(venue): Decimal(share) for venue, share in sql.fetch(_IN_FORCE, [security_id, day])}


class Share(NamedTuple):
    venue: Venue
    weight: Decimal


class Weighing(NamedTuple):
    security: Security
    as_of: date | None
    shares: list[Share]


def table(day: date) -> list[Weighing]:
    """Each instrument that more than one venue lists."""
    books: dict[Security, list[Venue]] = {}
    for listing in (
        Listing.objects.filter(is_delisted=False).select_related("venue", "security").order_by("symbol", "venue")
    ):
        books.setdefault(listing.security, []).append(listing.venue)
    latest = Weights.objects.filter(as_of__lt=day).order_by("security_id", "-as_of").distinct("security_id")
    rows = {row.security_id: row for row in latest}

    def one(security: Security, venues: list[Venue]) -> Weighing:
        row = rows.get(security.id)
        even = round(Decimal(1) / len(venues), 6)
        shares = [Share(venue, Decimal(row.shares.get(str(venue.id), 0)) if row else even) for venue in venues]
        return Weighing(security, row.as_of if row else None, shares)

    return [one(security, venues) for security, venues in books.items() if len(venues) > 1]


def statistics(symbol: str = "") -> QuerySet[Statistic]:
    rows = Statistic.objects.select_related("venue").order_by("-day", "symbol", "venue")
    return rows.filter(lookups.match_start(symbol, "symbol")) if symbol else rows
