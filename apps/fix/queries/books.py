from collections import defaultdict
from collections.abc import Iterable

from django.db.models import QuerySet

from apps.exchange.models import Listing
from apps.exchange.queries import market
from apps.fix.rules.snapshots import Book


def by_symbol(listings: QuerySet[Listing], symbols: Iterable[str]) -> dict[str, list[Book]]:
    books = defaultdict(list)
    for listing in listings.filter(symbol__in=symbols, is_delisted=False).select_related("venue", "quote"):
        last = market.standing_trades(listing).order_by("-number").values_list("price", "qty").first()
        books[listing.symbol].append(Book(listing.venue.code, market.Board.of(listing).quote, last))
    return dict(books)
