"""The book, bid by bid, and what the parties may do to it after the close."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _

from apps.awards.forms import StrikeForm
from apps.awards.queries import books, decisions, results
from apps.awards.services import review
from apps.bids.queries import bids
from apps.convocatorias.queries import auctions
from apps.convocatorias.views import frame
from apps.core import clock
from apps.core.forms import KeyedForm, posted, showing_refusals
from apps.core.pages import page_of
from apps.participants.access import caller
from apps.participants.models import PARTIES, Role


def book(request: HttpRequest, auction_id: int) -> HttpResponse:
    user = caller(request)
    auction = auctions.published(user, auction_id)
    rows, order = bids.book(user, auction), "folio" if request.GET.get("order") == "folio" else "rate"
    page, now = page_of(request, results.listed(rows, latest_first=order == "folio"), 100), clock.now()
    return frame.page(
        request,
        auction,
        "awards/book.html",
        page=page,
        order=order,
        counts=bids.counts(rows),
        with_evidence=bids.with_evidence(page),
        offer=books.top_up_offer(auction),
        may_strike=decisions.strikes(user, auction) and decisions.is_under_review(auction, now),
        may_top_up=decisions.may_top_up(user, auction, now),
    )


def strike(request: HttpRequest, auction_id: int, folio: int) -> HttpResponse:
    user = caller(request)
    auction = auctions.published(user, auction_id, *PARTIES)
    bid, form = get_object_or_404(bids.bids(user, auction), folio=folio), StrikeForm(posted(request))
    if form.is_valid():
        with showing_refusals(form):
            review.strike_out(by=user, auction=auction, folio=folio, **form.cleaned_data)
            messages.success(
                request, _("Folio %(folio)s was struck out, and its bidder is being told.") % {"folio": folio}
            )
            return redirect("book", auction.id)
    return frame.page(request, auction, "awards/strike.html", form=form, bid=bid)


def top_up(request: HttpRequest, auction_id: int) -> HttpResponse:
    auction = auctions.published(caller(request), auction_id, Role.COORDINATOR)
    form = KeyedForm(posted(request))
    if form.is_valid():
        with showing_refusals(form):
            review.offer_top_up(by=caller(request), auction=auction, **form.cleaned_data)
            messages.success(request, _("Your offer stands, and the issuer is being told."))
            return redirect("book", auction.id)
    return frame.page(request, auction, "awards/top_up.html", form=form)
