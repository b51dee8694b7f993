"""After the decision: the result, its files, and the duties that follow."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from apps.awards import charts, wording
from apps.awards.files import serve_file
from apps.awards.queries import checklist, disclosure, results
from apps.awards.queries.records import RETRY_AFTER, BeingSealed
from apps.awards.services import duties
from apps.bids.queries import bids
from apps.convocatorias import wording as terms
from apps.convocatorias.queries import auctions
from apps.convocatorias.views import frame
from apps.core.pages import page_of
from apps.core.views.errors import problem_page
from apps.participants.access import caller
from apps.participants.models import PARTIES


def result(request: HttpRequest, auction_id: int) -> HttpResponse:
    user = caller(request)
    auction = auctions.published(user, auction_id)
    found = results.decided(auction, user)
    sealed: dict[str, Any] = {}
    if bids.sees_book(user, auction):
        standing, allocation = results.replayed(found, bids.book(user, auction))
        amount = found.amount or auction.target
        rungs = [] if found.is_void else standing.rungs(amount)
        sealed = {
            "sees_book": True,
            "is_brief_for_others": disclosure.narrow_result(found).is_brief,
            "stakes": standing.stakes(allocation),
            "curve": charts.demand_curve(rungs, allocation, amount),
        }
    elif bids.sees_nameless_book(user, auction):
        page = page_of(request, results.disclosed(user, auction), 100)
        sealed = {"page": page, "disclosed": [results.Disclosed(**row) for row in page]}
    return frame.page(
        request,
        auction,
        "awards/result.html",
        result=found,
        headline=wording.headline(found),
        details=wording.details(found),
        dates=terms.dates(auction),
        position=results.position(user, auction),
        duties=[duty for duty in checklist.checklist(user, auction) if duty.is_owed_by(user)],
        **sealed,
    )


@require_safe
def file(request: HttpRequest, auction_id: int, name: str, extension: str) -> HttpResponseBase:
    try:
        return serve_file(caller(request), auction_id, name, extension)
    except BeingSealed as refusal:
        heading = _("The record is not ready yet")
        answer = problem_page(request, refusal.status, refusal.code, heading, refusal.detail(_))
        answer["Retry-After"] = str(RETRY_AFTER)
        return answer


@require_POST
def mark_done(request: HttpRequest, auction_id: int, name: str) -> HttpResponse:
    auction = auctions.published(caller(request), auction_id, *PARTIES)
    duties.mark_done(by=caller(request), auction=auction, name=name)
    messages.success(request, _("Done. It is on the auction's timeline."))
    return redirect("progress", auction.id)
