"""A second user reviews a set, and releases or declines it."""

from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from apps.bids.models import HeldSet
from apps.bids.queries import bids, holds, seats
from apps.bids.services.holds import decline
from apps.bids.services.release import release
from apps.bids.views import review
from apps.convocatorias.models import Auction
from apps.convocatorias.queries import auctions
from apps.convocatorias.views import frame
from apps.core.acting import press
from apps.core.pages import later
from apps.participants.access import caller
from apps.participants.models import User


def review_set(request: HttpRequest, held_id: UUID) -> HttpResponse:
    user = caller(request)
    held = holds.held_set(user, held_id)
    if request.POST.get("step") == "send":
        return press(request, lambda _key: release(by=user, held=held), request.path, done=_("Released."))
    if request.POST.get("step") == "decline":
        done = _("Declined. Any of its orders that came from the pad are back on it.")
        return press(request, lambda _key: decline(by=user, held=held), request.path, done=done)
    auction = auctions.published(user, held.auction_id)
    summary = later(_summarise, user, auction, held)
    return frame.page(
        request,
        auction,
        "bids/release.html",
        held=held,
        summary=summary,
        rows=later(lambda: [(line, None) for line in summary().lines]),
        sent=bids.submissions(user, auction).filter(id=held.id).first(),
        may_release=holds.may_release(user, held),
        may_decline=holds.may_decline(user, held),
        releasers=later(holds.list_releasers, held),
    )


def _summarise(user: User, auction: Auction, held: HeldSet) -> review.Summary:
    references = [label.reference for label in held.labels]
    summary = review.summarise(auction, seats.own_seat(user, auction.id), held.offers, references, None)
    if held.ended_at:
        # They would speak of the set as if it were still to be sent.
        for line in summary.lines:
            line.warnings.clear()
    return summary
