"""A bidder's screen: the grid, one review, and then the folios."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from apps.awards.queries import results
from apps.bids.grid import Grid
from apps.bids.queries import bids, seats
from apps.bids.rules.entry import MOST_IN_A_SET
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
    grid, step = Grid(request, least=3, most=MOST_IN_A_SET), request.POST.get("step", "review")
    code = request.POST.get("operation_code", seat.code) if step == "send" else seat.code
    if request.method == "POST" and step != "edit" and grid.read(seat.terms):
        try:
            if step == "send":
                key = request.POST.get("key", "")
                receipt = intake.submit(by=user, seat=seat, code=code, drafts=grid.drafts, key=key)
                return redirect(f"{reverse('bid', args=[auction.id])}?receipt={receipt['receipt']}")
            intake.check_code(by=user, seat=seat, code=code)
            context = review.context(auction, seat, grid)
            credit = None if auction.is_rehearsal else own_credit(user)
            return frame.page(request, auction, "bids/review.html", grid=grid, seat=seat, credit=credit, **context)
        except Refusal as refusal:
            grid.refuse(refusal)
    return frame.page(
        request,
        auction,
        "bids/bid.html",
        grid=grid,
        seat=seat,
        credit=None if auction.is_rehearsal else own_credit(user),
        needs_line=wording.needs_line(auction) if seat.is_investor and lines.lacking(user, auction).exists() else "",
        facts=[*wording.offer(auction), *wording.dates(auction)[1:]],
        page=page_of(request, results.with_awards(bids.bids(user, auction)).order_by("-folio")),
        sent=named_in_query(request, "receipt", bids.submissions(user, auction)),
        result=results.result(auction),
        position=results.position(user, auction),
    )
