from collections.abc import Collection

from django.db.models import Q

from apps.awards.queries import disclosure
from apps.convocatorias.models import Auction, State


def read_ratings(tickers: Collection[str]) -> dict[str, tuple[str, int]]:
    """Returns the grades and the band of each note's latest issue. A reopening counts from its notice."""
    is_known = Q(reopens=None) | Q(disclosure.has_notice("pk"))
    issues = Auction.objects.filter(is_known, ticker__in=tickers, state=State.ALLOCATED).order_by("id")
    wanted = ("ticker", "grades", "ratings", "rating_band")
    return {
        ticker: (" / ".join(one["grade"] for one in grades) or text, band)
        for ticker, grades, text, band in issues.values_list(*wanted)
    }
