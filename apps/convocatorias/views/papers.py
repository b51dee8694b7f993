"""An issue's costs and attached PDFs."""

from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from apps.awards.queries.costing import state_costs
from apps.convocatorias.paper_forms import AttachmentForm, CostsForm
from apps.convocatorias.queries import auctions, papers
from apps.convocatorias.services import papers as services
from apps.core import downloads, lookups
from apps.core.acting import Data, press, take_step
from apps.core.edits import edits_in_turn
from apps.core.forms import posted
from apps.participants.access import caller


@edits_in_turn("auction_id")
def costs(request: HttpRequest, auction_id: int) -> HttpResponse:
    user = caller(request)
    auction = papers.find_own_issue(user, auction_id)
    form = CostsForm(posted(request), papers.list_costs(auction))

    def save(data: Data) -> HttpResponse:
        services.set_costs(by=user, auction=auction, costs=data["costs"])
        messages.success(request, _("The costs were saved."))
        return redirect(request.path)

    if response := take_step(request, form, save):
        return response
    obstacle = papers.find_obstacle_to_changing(auction)
    context = {
        "auction": auction,
        "form": form,
        "statement": state_costs(user, auction),
        "obstacle": obstacle.detail(_) if obstacle else "",
    }
    return render(request, "convocatorias/costs.html", context)


def attachments(request: HttpRequest, auction_id: int) -> HttpResponse:
    user = caller(request)
    auction = papers.find_own_issue(user, auction_id)
    if removed := lookups.number(request.POST.get("do", "")):
        return press(
            request,
            lambda _key: services.remove_attachment(by=user, auction=auction, attachment_id=removed),
            request.path,
        )
    form = AttachmentForm(posted(request), request.FILES or None)
    if take_step(request, form, lambda data: services.attach_pdf(by=user, auction=auction, **data)):
        messages.success(request, _("The PDF was attached."))
        return redirect(request.path)
    obstacle = papers.find_obstacle_to_changing(auction)
    context = {
        "auction": auction,
        "form": form,
        "attachments": papers.list_attachments(user, auction),
        "obstacle": obstacle.detail(_) if obstacle else "",
    }
    return render(request, "convocatorias/attachments.html", context)


@require_safe
def file(request: HttpRequest, auction_id: int, attachment_id: int) -> HttpResponse:
    user = caller(request)
    return downloads.respond(papers.open_attachment(user, papers.find_issue(user, auction_id), attachment_id))


@login_not_required
@require_safe
def public(request: HttpRequest, auction_id: int, attachment_id: int) -> HttpResponse:
    auction = get_object_or_404(auctions.public(), id=auction_id)
    return downloads.respond(papers.open_attachment(None, auction, attachment_id))
