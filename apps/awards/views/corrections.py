"""A firm corrects the client of a bid that it won."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from apps.awards.forms import CorrectionForm
from apps.awards.near_matches import NearMatches
from apps.awards.queries import allotments
from apps.awards.queries.clients import may_change_clients
from apps.awards.services import clients
from apps.clients.queries import list_labels
from apps.convocatorias.queries import auctions
from apps.convocatorias.views import frame
from apps.core.acting import Data, take_step
from apps.core.forms import posted
from apps.core.pages import later
from apps.participants.access import dealer, require


def correct(request: HttpRequest, auction_id: int, folio: int) -> HttpResponse:
    user = dealer(request)
    auction = auctions.issue(user, auction_id)
    standing = allotments.find_bid_client(user, auction, folio)
    form = CorrectionForm(posted(request), initial={"version": standing.version})
    matches = NearMatches(request.POST)

    def save(data: Data) -> HttpResponse | None:
        require(user.may_enter)
        name = data["client"]
        matches.ask(user.organisation_id, [name])
        if matches.is_waiting:
            form.fields["client"].widget.attrs["autofocus"] = False
            return None
        chosen = {"client": name, "client_id": matches.find_picked(name), "is_new": matches.is_new(name)}
        clients.correct_client(
            by=user, auction=auction, folio=folio, version=data["version"], key=data["key"], **chosen
        )
        now = allotments.find_bid_client(user, auction, folio).client
        message = _("Folio %(folio)s is now for %(client)s. Any confirmation that you sent for it is out of date.")
        messages.success(request, message % {"folio": folio, "client": now.label or _("Own account")})
        return redirect("result", auction.id)

    if response := take_step(request, form, save):
        return response
    if form.non_field_errors():
        standing = allotments.find_bid_client(user, auction, folio)
        form.catch_up(standing.version)
    return frame.page(
        request,
        auction,
        "awards/correct.html",
        form=form,
        standing=standing,
        matches=matches,
        labels=later(list_labels, user.organisation_id),
        may_change=may_change_clients(user, auction),
    )
