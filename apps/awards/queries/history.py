"""Past auctions, as an issuer or a bidder looks back on them."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import QuerySet
from django.http import Http404

from apps.awards.models import Result, Tally
from apps.convocatorias.models import State
from apps.convocatorias.queries import auctions
from apps.core.money import divide_half_up, face_of, scaled
from apps.participants.models import User


def issues(user: User) -> QuerySet[Result]:
    """Returns the results of the real auctions that placed titles, oldest first."""
    mine = auctions.auctions(user).filter(state=State.ALLOCATED, is_rehearsal=False)
    return (
        Result.objects.filter(auction__in=mine.values("id"))
        .select_related("auction__issuer")
        .defer("auction__terms")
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
    """Returns how a bidder did in each auction, and in all."""
    if not user.is_bidder:
        raise Http404
    figures = ("bids", "winning_bids", "wanted_titles", "won_titles")
    own = {
        row[0]: row[1:]
        for row in Tally.objects.filter(organisation=user.organisation_id).values_list("auction", *figures)
    }
    rows = [Hits(result, *own[result.pk]) for result in issues(user) if result.pk in own]
    return rows, Hits(None, *(sum(getattr(row, name) for row in rows) for name in figures))
