"""Running a published auction: its participants, timeline and outages."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.awards.queries.checklist import checklist
from apps.awards.queries.results import with_results
from apps.convocatorias import forms, wording
from apps.convocatorias.models import TAKING_BIDS, State
from apps.convocatorias.queries import auctions, lines
from apps.convocatorias.queries import outages as outage_queries
from apps.convocatorias.services import invitations, outages
from apps.convocatorias.views import frame
from apps.core import clock
from apps.core.acting import press
from apps.core.forms import offering, posted, showing_refusals
from apps.core.pages import page_of
from apps.core.repeats import create_once_by_form
from apps.participants.access import caller
from apps.participants.models import DESK_STAFF, PARTIES, Role


def index(request: HttpRequest) -> HttpResponse:
    state, text = request.GET.get("state", ""), request.GET.get("text", "")
    page, now = page_of(request, with_results(auctions.search(caller(request), state=state, ticker=text))), clock.now()
    context = {"page": page, "rows": [frame.standing(row, now) for row in page], "states": State.choices}
    return render(request, "convocatorias/index.html", context | {"state": state, "text": text})


def progress(request: HttpRequest, auction_id: int) -> HttpResponse:
    user = caller(request)
    auction = auctions.published(user, auction_id)
    form = forms.InvestorForm(posted(request))
    uninvited = auctions.uninvited(auction)
    offering(form, "investor", uninvited)
    if form.is_valid():
        with showing_refusals(form):
            invitations.invite_investor(by=user, auction=auction, **form.cleaned_data)
            return redirect("progress", auction.id)
    taking_bids = auction.phase(clock.now()) in TAKING_BIDS
    return frame.page(
        request,
        auction,
        "convocatorias/progress.html",
        events=auctions.timeline(auction),
        duties=checklist(user, auction),
        invitees=auctions.invitees(user, auction),
        taking_bids=taking_bids,
        lacking=lines.lacking(user, auction) if taking_bids else [],
        form=form if taking_bids and auctions.is_party(user, auction) and uninvited.exists() else None,
    )


@require_POST
def reissue(request: HttpRequest, auction_id: int, organisation_id: int) -> HttpResponse:
    auction = auctions.published(caller(request), auction_id, *DESK_STAFF)

    def reissue_code() -> int:
        invitations.reissue_code(by=caller(request), auction=auction, organisation_id=organisation_id)
        return auction.id

    create_once_by_form(request, reissue_code)
    messages.success(request, _("A new code was sent to the participant. The old one no longer works."))
    return redirect("progress", auction.id)


@require_POST
def accept_line(request: HttpRequest, auction_id: int, organisation_id: int) -> HttpResponse:
    user = caller(request)
    auction = auctions.published(user, auction_id, Role.COORDINATOR)
    return press(
        request,
        lambda _key: invitations.accept_line(by=user, auction=auction, organisation_id=organisation_id),
        reverse("progress", args=[auction.id]),
    )


def outage(request: HttpRequest, auction_id: int) -> HttpResponse:
    user, now = caller(request), clock.now()
    auction = auctions.published(user, auction_id, *PARTIES)
    declares = user.role == Role.COORDINATOR and "resolution" not in request.POST
    declaration = forms.OutageForm(posted(request) if declares else None)
    decision = forms.ResolutionForm(None if declares else posted(request), auto_id="decision_%s")
    form, act = (declaration, outages.declare) if declares else (decision, outages.resolve)
    if form.is_valid():
        with showing_refusals(form):
            act(by=user, auction=auction, **form.cleaned_data)
            messages.success(request, _("Done. Everyone in the auction is being told."))
            return redirect("progress", auction.id)
    decision.offer(choices := outage_queries.choices(user, auction, now))
    moved = outage_queries.if_suspended(auction, now)
    return frame.page(
        request,
        auction,
        "convocatorias/outage.html",
        form=form,
        declaration=declaration,
        decision=decision,
        choices=choices,
        moved=moved,
        new_window=wording.window(moved.opens_at, moved.closes_at) if moved else "",
    )
