"""The book, bid by bid, and what the parties may do to it after the close."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _

from apps.awards.forms import StrikeForm
from apps.awards.queries import books, decisions, results
from apps.awards.services import review
from apps.awards.tables.bids import BookTable
from apps.bids.queries import bids
from apps.convocatorias.queries import auctions
from apps.convocatorias.views import frame
from apps.core import clock
from apps.core.acting import Data, take_step
from apps.core.forms import KeyedForm, posted
from apps.core.pages import later
from apps.participants.access import caller
from apps.participants.models import PARTIES, Role


def book(request: HttpRequest, auction_id: int) -> HttpResponse:
    user = caller(request)
    auction = auctions.published(user, auction_id)
    rows = bids.book(user, auction)
    now = clock.now()
    table = BookTable(request, results.listed(rows), auction)
    if not (decisions.may_strike(user, auction) and decisions.is_under_review(auction, now)):
        table.columns.hide("strike")
    return frame.page(
        request,
        auction,
        "awards/book.html",
        book=table,
        counts=later(bids.counts, rows),
        offer=later(books.top_up_offer, auction),
        may_top_up=decisions.may_top_up(user, auction, now),
    )


def strike(request: HttpRequest, auction_id: int, folio: int) -> HttpResponse:
    user = caller(request)
    auction = auctions.published(user, auction_id, *PARTIES)
    bid = get_object_or_404(bids.bids(user, auction), folio=folio)
    form = StrikeForm(posted(request))

    def strike_out(data: Data) -> HttpResponse:
        review.strike_out(by=user, auction=auction, folio=folio, **data)
        messages.success(request, _("Folio %(folio)s was struck out, and its bidder is being told.") % {"folio": folio})
        return redirect("book", auction.id)

    if response := take_step(request, form, strike_out):
        return response
    return frame.page(request, auction, "awards/strike.html", form=form, bid=bid)


def top_up(request: HttpRequest, auction_id: int) -> HttpResponse:
    user = caller(request)
    auction = auctions.published(user, auction_id, Role.COORDINATOR)
    form = KeyedForm(posted(request))

    def offer(data: Data) -> HttpResponse:
        review.offer_top_up(by=user, auction=auction, **data)
        messages.success(request, _("Your offer stands, and the issuer is being told."))
        return redirect("book", auction.id)

    return take_step(request, form, offer) or frame.page(request, auction, "awards/top_up.html", form=form)
