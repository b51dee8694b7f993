"""Running a published auction: its participants, timeline and outages."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.awards.queries.checklist import checklist
from apps.convocatorias import forms, wording
from apps.convocatorias.models import TAKING_BIDS
from apps.convocatorias.queries import auctions, extensions, lines
from apps.convocatorias.queries import outages as outage_queries
from apps.convocatorias.queries.terms import check_suspension
from apps.convocatorias.services import invitations, outages
from apps.convocatorias.tables import DutyTable, InviteeTable
from apps.convocatorias.views import frame
from apps.core import clock
from apps.core.acting import Data, press, take_step
from apps.core.forms import offering, posted
from apps.core.pages import later
from apps.core.repeats import create_once_by_form
from apps.participants.access import caller
from apps.participants.models import DESK_STAFF, PARTIES, Role


def progress(request: HttpRequest, auction_id: int) -> HttpResponse:
    user = caller(request)
    auction = auctions.published(user, auction_id)
    form = forms.InvestorForm(posted(request))
    uninvited = auctions.uninvited(auction)
    offering(form, "investor", uninvited)

    def invite(data: Data) -> HttpResponse:
        invitations.invite_investor(by=user, auction=auction, **data)
        return redirect("progress", auction.id)

    if response := take_step(request, form, invite):
        return response
    is_taking_bids = auction.phase(clock.now()) in TAKING_BIDS
    may_reissue = user.is_desk and is_taking_bids
    return frame.page(
        request,
        auction,
        "convocatorias/progress.html",
        events=auctions.timeline(auction),
        duties=later(lambda: DutyTable(request, checklist(user, auction))),
        invitees=InviteeTable(request, auctions.invitees(user, auction), exclude=() if may_reissue else ("reissue",)),
        lacking=later(lines.lacking, user, auction) if is_taking_bids else [],
        may_invite=lambda: is_taking_bids and auctions.is_party(user, auction) and uninvited.exists(),
        may_extend=auctions.is_coordinator(user, auction) and extensions.may_be_extended(auction, clock.now()),
        form=form,
    )


@require_POST
def reissue(request: HttpRequest, auction_id: int, organisation_id: int) -> HttpResponse:
    auction = auctions.published(caller(request), auction_id, *DESK_STAFF)

    def reissue_code() -> int:
        invitations.reissue_code(by=caller(request), auction=auction, organisation_id=organisation_id)
        return auction.id

    return press(
        request,
        lambda _key: create_once_by_form(request, reissue_code),
        reverse("progress", args=[auction.id]),
        done=_("A new code was sent to the participant. The old one no longer works."),
    )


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
    user = caller(request)
    now = clock.now()
    auction = auctions.published(user, auction_id, *PARTIES)
    declares = user.role == Role.COORDINATOR and "resolution" not in request.POST
    declaration = forms.OutageForm(posted(request) if declares else None)
    decision = forms.ResolutionForm(None if declares else posted(request), auto_id="decision_%s")
    form = declaration if declares else decision
    service = outages.declare if declares else outages.resolve

    def tell_everyone(data: Data) -> HttpResponse:
        service(by=user, auction=auction, **data)
        messages.success(request, _("Done. Everyone in the auction is being told."))
        return redirect("progress", auction.id)

    if response := take_step(request, form, tell_everyone):
        return response
    choices = outage_queries.choices(user, auction, now)
    decision.offer(choices)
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
        suspension_obstacles=[problem.detail(_) for problem in check_suspension(auction, moved)] if moved else [],
        new_window=wording.window(moved.opens_at, moved.closes_at) if moved else "",
    )
