"""A bidder's screen: the grid, one review, and then the folios."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from apps.awards.queries import results
from apps.bids.grid import Grid
from apps.bids.queries import bids, seats
from apps.bids.queries.seats import Seat
from apps.bids.rules.entry import MOST_IN_A_SET
from apps.bids.rules.guards import Assent
from apps.bids.services import intake
from apps.bids.views import review
from apps.convocatorias import wording
from apps.convocatorias.queries import auctions, lines
from apps.convocatorias.views import frame
from apps.core.pages import named_in_query, page_of
from apps.core.refusals import Refusal
from apps.participants.access import caller
from apps.participants.models import BIDDERS
from apps.participants.queries.credit import own_credit


def bid(request: HttpRequest, auction_id: int) -> HttpResponse:
    user = caller(request)
    auction = auctions.published(user, auction_id, *BIDDERS)
    seat = seats.own_seat(user, auction.id)
    grid = Grid(request, least=3, most=MOST_IN_A_SET)
    step = grid.choose_step(request.POST.get("step", "review"))
    credit = None if auction.is_rehearsal else own_credit(user)
    if request.method == "POST" and step != "edit" and grid.read(seat):
        try:
            if step == "send":
                return _send(request, seat, grid)
            intake.check_code(by=user, seat=seat, code=seat.code)
        except Refusal as refusal:
            grid.refuse(refusal)
        if not grid.errors:
            context = review.context(auction, seat, grid, request.POST.get("key", "") if step == "send" else "")
            return frame.page(request, auction, "bids/review.html", grid=grid, seat=seat, credit=credit, **context)
    return frame.page(
        request,
        auction,
        "bids/bid.html",
        grid=grid,
        seat=seat,
        credit=credit,
        needs_line=wording.needs_line(auction) if seat.is_investor and lines.lacking(user, auction).exists() else "",
        facts=[*wording.offer(auction), *wording.dates(auction)[1:]],
        page=page_of(request, results.with_awards(bids.bids(user, auction)).order_by("-folio")),
        sent=named_in_query(request, "receipt", bids.submissions(user, auction)),
        result=results.result(auction),
        position=results.position(user, auction),
        **grid.describe_paste(wording.rate_heading(auction)),
    )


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
