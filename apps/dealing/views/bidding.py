"""A bidder's page of one auction: its part of the pad, its bids, and what to compare them with."""

from decimal import Decimal

from django.http import HttpRequest, HttpResponse

from apps.awards.queries import allotments, comparables, results
from apps.bids.queries import bids, holds, seats
from apps.bids.rules.entry import NONCOMPETITIVE
from apps.convocatorias import wording
from apps.convocatorias.models import Auction
from apps.convocatorias.queries import auctions, lines
from apps.convocatorias.views import frame
from apps.core.pages import later
from apps.core.paging import Page, page_of
from apps.dealing.models import UNSENT
from apps.dealing.queries import orders
from apps.dealing.tables import PastOrderTable, WaitingTable
from apps.dealing.views import grid
from apps.participants.access import dealer
from apps.participants.models import User
from apps.participants.queries.credit import own_credit

_SHOWN_OF_A_BID = (
    "folio",
    "titles",
    "percent",
    "rate_bp",
    "client",
    "reference",
    "received_at",
    "submission__channel",
    "submission__is_by_api",
    "strike__reason",
)


def bid(request: HttpRequest, auction_id: int) -> HttpResponse:
    """Each panel's data is read only if the panel is drawn, since a refresh asks for few of them."""
    user = dealer(request)
    auction = auctions.open_to_bidder(user, auction_id)
    question = grid.take_post(request, auction) if request.method == "POST" else {}
    if isinstance(question, HttpResponse):
        return question
    return frame.page(
        request,
        auction,
        "dealing/bid.html",
        seat=later(seats.own_seat, user, auction.id),
        credit=later(own_credit, user),
        needs_line=later(_describe_missing_line, user, auction),
        facts=later(_list_terms, auction),
        page=later(_list_own_bids, request, auction),
        waiting=later(lambda: WaitingTable(request, holds.waiting_sets(user).filter(auction=auction))),
        missed=later(_list_missed, request, auction),
        comparables=later(comparables.find_comparables, user, auction),
        yields=later(_convert_own_rates, user, auction),
        result=later(results.result, auction),
        position=later(results.position, user, auction),
        **grid.describe_grid(request, auction),
        **question,
    )


def _list_own_bids(request: HttpRequest, auction: Auction) -> Page:
    rows = bids.bids(dealer(request), auction).order_by("-folio")
    if auction.is_decided:
        page = page_of(request, results.with_awards(rows))
        # These rows are only drawn, so each can be given its client as it was corrected.
        clients = allotments.identify_bids(dealer(request), auction)
        for one in page:
            one.client = clients[one.folio].text
        return page
    # Building and planning the query costs more than running it, and in proportion to its columns.
    return page_of(request, rows.only(*_SHOWN_OF_A_BID))


def _list_missed(request: HttpRequest, auction: Auction) -> PastOrderTable:
    missed = orders.orders(dealer(request)).filter(UNSENT, auction=auction).order_by("id")
    return PastOrderTable(request, orders.with_state(missed), prefix="missed-")


def _convert_own_rates(user: User, auction: Auction) -> list[comparables.Yield]:
    """Returns what the firm's rates yield, sent or not."""
    valid = orders.unsent(user).filter(auction=auction, value__gt=0).order_by().values_list("rate", flat=True)
    unsent = sorted(map(Decimal, valid.exclude(rate=NONCOMPETITIVE).distinct()))[: comparables.MOST_OWN_RATES]
    return comparables.convert_rates(auction, [*comparables.list_own_rates(user, auction), *unsent])


def _describe_missing_line(user: User, auction: Auction) -> str:
    is_investor = seats.own_seat(user, auction.id).is_investor
    return wording.needs_line(auction) if is_investor and lines.lacking(user, auction).exists() else ""


def _list_terms(auction: Auction) -> wording.Facts:
    return [*wording.offer(auction), *wording.dates(auction)[1:]]
