"""After the decision: the result, its files, and the duties that follow."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from apps.awards import charts, wording
from apps.awards.files import serve_file
from apps.awards.models import Result
from apps.awards.queries import checklist, disclosure, results
from apps.awards.queries.records import RETRY_AFTER, BeingSealed
from apps.awards.services import duties
from apps.awards.tables.bids import DisclosedTable
from apps.bids.queries import bids
from apps.convocatorias import wording as terms
from apps.convocatorias.queries import auctions
from apps.convocatorias.tables import DutyTable
from apps.convocatorias.views import frame
from apps.core.acting import press
from apps.core.pages import later
from apps.core.views.errors import problem_page
from apps.notifications.panels import find_refresh
from apps.participants.access import caller
from apps.participants.models import PARTIES


def result(request: HttpRequest, auction_id: int) -> HttpResponse:
    user = caller(request)
    auction = auctions.issue(user, auction_id)
    found = results.decided(auction, user)
    if find_refresh(request):
        # No panel shows the book, so a refresh need not replay it.
        position = later(results.position, user, auction)
        sees_book = auction.is_auctioned and bids.sees_book(user, auction)
        return frame.page(
            request, auction, "awards/result_panels.html", result=found, position=position, sees_book=sees_book
        )
    owed = [duty for duty in checklist.checklist(user, auction) if duty.is_owed_by(user)]
    return frame.page(
        request,
        auction,
        "awards/result.html",
        result=found,
        headline=wording.headline(found),
        details=wording.details(found),
        dates=terms.dates(auction),
        position=results.position(user, auction),
        duties=DutyTable(request, owed),
        **_describe_book(request, found),
    )


def _describe_book(request: HttpRequest, found: Result) -> dict[str, Any]:
    """Returns what this user may see of the book: all of it, its figures without names, or nothing."""
    user = caller(request)
    auction = found.auction
    if not auction.is_auctioned:
        return {}
    if bids.sees_nameless_book(user, auction):
        shown: dict[str, Any] = {"disclosed": DisclosedTable(request, results.disclosed(user, auction), auction)}
        if not found.is_void:
            rungs, allocation, own_bids = results.replay_nameless(user, found)
            shown["curve"] = charts.demand_curve(rungs, allocation, found.amount, own_bids)
        return shown
    if not bids.sees_book(user, auction):
        return {}
    standing, allocation = results.replayed(found, bids.book(user, auction))
    amount = found.amount or standing.convert_amount(auction.target)
    rungs = [] if found.is_void else standing.rungs(amount, chosen_titles=allocation.chosen_titles)
    return {
        "sees_book": True,
        "is_brief_for_others": disclosure.narrow_result(found).is_brief,
        "stakes": standing.stakes(allocation),
        "curve": charts.demand_curve(rungs, allocation, amount),
    }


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
    auction = auctions.issue(caller(request), auction_id, *PARTIES)
    return press(
        request,
        lambda _key: duties.mark_done(by=caller(request), auction=auction, name=name),
        reverse("progress" if auction.is_auctioned else "result", args=[auction.id]),
        done=_("Done. It is on the auction's timeline."),
    )
