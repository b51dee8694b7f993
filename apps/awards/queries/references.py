"""Live auctions whose reference rate is too old to price them, or will be on the day."""

from datetime import date
from typing import NamedTuple

from django.db.models import QuerySet

from apps.convocatorias.models import LIVE, Auction
from apps.convocatorias.queries import auctions
from apps.participants.models import PARTIES, User
from apps.rates.models import ReferenceRate
from apps.rates.queries.values import latest_reference
from apps.rates.rules.market import OLDEST_VALUE


class Gap(NamedTuple):
    """An auction that needs a newer value than `latest`."""

    auction: Auction
    latest: ReferenceRate | None


def on_a_reference(rows: QuerySet[Auction]) -> QuerySet[Auction]:
    return rows.filter(state__in=LIVE).exclude(reference="")


def find_gap(auction: Auction, today: date) -> Gap | None:
    latest = latest_reference(auction.reference, on=today)
    auction_day = max(today, auction.schedule.closing_date)
    # While the auction is over a week away, no value could last until it, so one that serves today is enough.
    needed_on = auction_day if auction_day - today <= OLDEST_VALUE else today
    if latest is not None and needed_on - latest.day <= OLDEST_VALUE:
        return None
    return Gap(auction, latest)


def list_gaps(user: User, today: date) -> list[Gap]:
    """Returns the gaps that this user should know of, which only the desk and an auction's parties do."""
    if not (user.is_desk or user.role in PARTIES):
        return []
    found = (find_gap(auction, today) for auction in on_a_reference(auctions.auctions(user)))
    return [gap for gap in found if gap]
