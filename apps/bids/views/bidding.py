"""A bidder's screen: the grid, one review, and then the folios."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from apps.awards.queries import results
from apps.bids.grid import Grid
from apps.bids.models import Submission
from apps.bids.queries import bids, seats
from apps.bids.queries.seats import Seat
from apps.bids.rules.entry import MOST_IN_A_SET
from apps.bids.rules.guards import Assent
from apps.bids.services import intake
from apps.bids.views import review
from apps.convocatorias import wording
from apps.convocatorias.models import Auction
from apps.convocatorias.queries import auctions, lines
from apps.convocatorias.views import frame
from apps.core.pages import later, named_in_query
from apps.core.paging import Page, page_of
from apps.core.refusals import Refusal
from apps.notifications.panels import find_refresh
from apps.participants.access import caller
from apps.participants.models import User
from apps.participants.queries.credit import Credit, own_credit

_SHOWN_OF_A_BID = (
    "folio",
    "titles",
    "percent",
    "rate_bp",
    "client",
    "received_at",
    "submission__channel",
    "strike__reason",
)


def bid(request: HttpRequest, auction_id: int) -> HttpResponse:
    auction = auctions.open_to_bidder(caller(request), auction_id)
    grid = Grid(request, least=3, most=MOST_IN_A_SET)
    step = grid.choose_step(request.POST.get("step", "review"))
    if request.method == "POST" and step != "edit":
        if response := _review_or_send(request, auction, grid, is_confirmed=step == "send"):
            return response
    return _draw_screen(request, auction, grid)


def _review_or_send(request: HttpRequest, auction: Auction, grid: Grid, *, is_confirmed: bool) -> HttpResponse | None:
    """Returns None if the grid has errors. A figure that was typed again wrongly brings the review back."""
    user = caller(request)
    seat = seats.own_seat(user, auction.id)
    if not grid.read(seat):
        return None
    try:
        if is_confirmed:
            return _send(request, seat, grid)
        intake.check_code(by=user, seat=seat, code=seat.code)
    except Refusal as refusal:
        grid.refuse(refusal)
    if grid.errors:
        return None
    context = review.context(auction, seat, grid, request.POST.get("key", "") if is_confirmed else "")
    credit = _find_credit(user, auction)
    return frame.page(request, auction, "bids/review.html", grid=grid, seat=seat, credit=credit, **context)


def _draw_screen(request: HttpRequest, auction: Auction, grid: Grid) -> HttpResponse:
    """Each panel's data is read only if the panel is drawn, since a refresh asks for few of them."""
    user = caller(request)
    return frame.page(
        request,
        auction,
        "bids/bid.html",
        grid=grid,
        seat=later(seats.own_seat, user, auction.id),
        credit=later(_find_credit, user, auction),
        needs_line=later(_describe_missing_line, user, auction),
        facts=later(_list_terms, auction),
        page=later(_list_own_bids, request, auction),
        sent=_find_receipt(request, auction),
        result=later(results.result, auction),
        position=later(results.position, user, auction),
        **grid.describe_paste(wording.rate_heading(auction)),
    )


def _list_own_bids(request: HttpRequest, auction: Auction) -> Page:
    rows = bids.bids(caller(request), auction).order_by("-folio")
    if auction.is_decided:
        return page_of(request, results.with_awards(rows))
    # Building and planning the query costs more than running it, and in proportion to its columns.
    return page_of(request, rows.only(*_SHOWN_OF_A_BID))


def _find_credit(user: User, auction: Auction) -> Credit | None:
    return None if auction.is_rehearsal else own_credit(user)


def _describe_missing_line(user: User, auction: Auction) -> str:
    is_investor = seats.own_seat(user, auction.id).is_investor
    return wording.needs_line(auction) if is_investor and lines.lacking(user, auction).exists() else ""


def _list_terms(auction: Auction) -> wording.Facts:
    return [*wording.offer(auction), *wording.dates(auction)[1:]]


def _find_receipt(request: HttpRequest, auction: Auction) -> Submission | None:
    if "receipt" not in request.GET or find_refresh(request):
        return None
    return named_in_query(request, "receipt", bids.submissions(caller(request), auction))


def _send(request: HttpRequest, seat: Seat, grid: Grid) -> HttpResponse:
    taken = intake.submit(
        by=caller(request),
        seat=seat,
        code=request.POST.get("operation_code", seat.code),
        drafts=grid.drafts,
        assent=Assent(retyped=grid.retyped),
        key=request.POST.get("key", ""),
    )
    return redirect(f"{reverse('bid', args=[seat.auction_id])}?receipt={taken.receipt['receipt']}")
