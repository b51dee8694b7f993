"""Past auctions, as an issuer or a bidder looks back on them."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import QuerySet
from django.http import Http404

from apps.awards.models import Result
from apps.bids.models import Bid
from apps.bids.rules.entry import titles_wanted
from apps.convocatorias.models import State
from apps.convocatorias.queries import auctions
from apps.core.money import divide_half_up, face_of, scaled, titles_of
from apps.participants.models import User


def issues(user: User) -> QuerySet[Result]:
    """Real ones that placed titles, oldest first."""
    mine = auctions.auctions(user).filter(state=State.ALLOCATED, is_rehearsal=False)
    return (
        Result.objects.filter(auction__in=mine.values("id"))
        .select_related("auction__issuer")
        .order_by("decided_at", "pk")
    )


def maturities(user: User, *, since: date) -> QuerySet[Result]:
    return issues(user).filter(auction__maturity_date__gte=since).order_by("auction__maturity_date", "pk")


@dataclass
class Hits:
    """Percentages count at the final amount, and struck-out bids do not count."""

    result: Result | None = None
    bids: int = 0
    winning_bids: int = 0
    wanted_titles: int = 0
    won_titles: int = 0

    @property
    def demand(self) -> Decimal:
        return face_of(self.wanted_titles)

    @property
    def amount(self) -> Decimal:
        return face_of(self.won_titles)

    @property
    def hit_rate(self) -> Decimal | None:
        """The percentage of the amount bid that was won."""
        return scaled(divide_half_up(1000 * self.won_titles, self.wanted_titles), 1) if self.wanted_titles else None


def hits(user: User) -> tuple[list[Hits], Hits]:
    """By auction, and in all."""
    if not user.is_bidder:
        raise Http404
    results = {result.pk: result for result in issues(user)}
    own = Bid.objects.filter(organisation_id=user.organisation_id, auction_id__in=results, strike=None)
    by_auction: dict[int, Hits] = defaultdict(Hits)
    total = Hits()
    for auction_id, titles, percent, won in own.values_list("auction_id", "titles", "percent", "award__titles"):
        by_auction[auction_id].result = results[auction_id]
        for row in (by_auction[auction_id], total):
            row.bids += 1
            row.winning_bids += bool(won)
            row.wanted_titles += titles_wanted(titles, percent, titles_of(results[auction_id].amount))
            row.won_titles += won or 0
    return [by_auction[auction_id] for auction_id in results if auction_id in by_auction], total
