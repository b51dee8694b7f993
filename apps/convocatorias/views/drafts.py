"""Writing, linking, previewing and publishing a convocatoria."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.convocatorias import forms, wording
from apps.convocatorias.models import Auction, State
from apps.convocatorias.queries import auctions, lines, programmes
from apps.convocatorias.queries import terms as terms_queries
from apps.convocatorias.rules.schedule import earliest_issue_date
from apps.convocatorias.services import drafts, publication
from apps.convocatorias.views import frame
from apps.core import clock
from apps.core.edits import edits_in_turn
from apps.core.forms import new_key, offering, posted, showing_refusals
from apps.core.pages import form_page
from apps.core.queries import bank_calendar
from apps.core.refusals import Forbidden, Refusal
from apps.core.repeats import create_once_by_form
from apps.participants.access import caller, viewer
from apps.participants.models import PARTIES, User


def _suggested(user: User) -> dict[str, Any]:
    """The last convocatoria's terms, on the first dates that the notice rule allows.

    Whatever follows from the size, the dates or the term starts blank, as the last note's would not fit this one.
    """
    last = auctions.last_real(user)
    initial = forms.DraftForm.initial_from(last) if last else {}
    for name in ("opens_at", "closes_at", "maximum", "settlement_date", "coupon_days"):
        initial.pop(name, None)
    calendar = bank_calendar()
    issue_date = earliest_issue_date(clock.now(), calendar)
    return initial | {"auction_date": calendar.shift(issue_date, -1), "issue_date": issue_date}


@edits_in_turn("auction_id")
def edit(request: HttpRequest, auction_id: int | None = None) -> HttpResponse:
    user = viewer(request, *PARTIES)
    auction = None if auction_id is None else auctions.auction(user, auction_id)
    if auction and auction.state != State.DRAFT:
        messages.error(request, _("This convocatoria is published, and cannot change."))
        return redirect("terms", auction.id)
    if not programmes.programmes(user).exists():
        messages.error(request, _("A convocatoria needs a programme. Register one first."))
        return redirect("programmes")
    initial = forms.DraftForm.initial_from(auction) if auction else _suggested(user)
    form = forms.DraftForm(posted(request), initial=initial, is_new=auction is None)
    offering(form, "programme", programmes.programmes(user))
    if form.is_valid():
        with showing_refusals(form):
            return redirect("terms", _save(request, form, auction))
    return render(request, "convocatorias/draft.html", {"form": form, "draft": auction})


def _save(request: HttpRequest, form: forms.DraftForm, auction: Auction | None) -> int:
    user = caller(request)

    def save() -> int:
        programme, investors = form.cleaned_data["programme"], form.cleaned_data["investors"]
        return drafts.save_draft(
            by=user, programme=programme, terms=form.terms(), investors=investors, auction=auction
        ).id

    if auction:
        return save()
    draft_id = create_once_by_form(request, save)
    if not auctions.auctions(user).filter(id=draft_id).exists():
        raise Refusal("draft_deleted", _("The draft that this form made was deleted. Save again to make a new one."))
    return draft_id


def terms(request: HttpRequest, auction_id: int) -> HttpResponse:
    auction = auctions.auction(caller(request), auction_id)
    if auction.state != State.DRAFT:
        return frame.page(
            request,
            auction,
            "convocatorias/terms.html",
            sections=wording.sections(auction),
            taking_part=wording.taking_part(),
            file_by=terms_queries.emisnet_reminder(auction, clock.now()),
        )
    group = auctions.group(auction)
    previews = terms_queries.previews(group)
    return frame.page(
        request,
        auction,
        "convocatorias/preview.html",
        previews=[(one, wording.sections(one.draft), lines.lacking(caller(request), one.draft)) for one in previews],
        obstacles=[problem.detail(_) for problem in terms_queries.obstacles(group, now=clock.now())],
        publish_by=terms_queries.publish_by(group),
        version=terms_queries.version(previews),
        key=new_key(),
    )


@require_POST
def publish(request: HttpRequest, auction_id: int) -> HttpResponse:
    auction = auctions.auction(caller(request), auction_id, *PARTIES)
    key, version = request.POST.get("key", ""), request.POST.get("version", "")
    try:
        publication.publish(by=caller(request), auction=auction, key=key, version=version)
        messages.success(request, _("Published. Each participant was sent the terms and its code."))
    except Forbidden:
        raise
    except Refusal as refusal:
        messages.error(request, refusal.detail(_))
    return redirect("terms", auction.id)


@require_POST
def delete(request: HttpRequest, auction_id: int) -> HttpResponse:
    drafts.delete_draft(by=caller(request), auction=auctions.auction(caller(request), auction_id, *PARTIES))
    messages.success(request, _("The draft was deleted."))
    return redirect("auctions")


@edits_in_turn("auction_id")
def link(request: HttpRequest, auction_id: int) -> HttpResponse:
    user = caller(request)
    auction = auctions.auction(user, auction_id, *PARTIES)
    back = reverse("terms", args=[auction.id])
    if "remove" in request.POST:
        drafts.unlink(by=user, auction=auction)
        return redirect(back)
    initial = {"auctions": auctions.group(auction), "maximum": (auction.link or auction).maximum}
    form = forms.LinkForm(posted(request), initial=initial)
    offering(form, "auctions", others := auctions.linkable(user, auction))
    if not others.exists():
        form.fields["auctions"].help_text = _("This programme has no other draft yet.")
    if form.is_valid():
        with showing_refusals(form):
            drafts.link(by=user, drafts=[auction, *form.cleaned_data["auctions"]], maximum=form.cleaned_data["maximum"])
            return redirect(back)
    intro = _("Linked issues share one maximum and one window. Write each as a draft of the same programme first.")
    remove = _("Undo the link") if auction.link_id else ""
    return form_page(request, form, title=_("Linked issues"), intro=intro, submit=_("Link"), back=back, remove=remove)
