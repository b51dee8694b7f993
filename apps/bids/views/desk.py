"""The control desk: identify the caller, key the bids, read them back, and read out the folios."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.bids import forms
from apps.bids.grid import Grid
from apps.bids.queries import bids
from apps.bids.queries import desk as queries
from apps.bids.queries.seats import Seat
from apps.bids.rules.guards import Assent
from apps.bids.services import desk
from apps.bids.services.intake import Held, Origin
from apps.bids.tables import KeyedTable
from apps.bids.views import review
from apps.clients.queries import list_labels
from apps.convocatorias import wording
from apps.convocatorias.models import Auction
from apps.convocatorias.queries import auctions
from apps.convocatorias.views import frame
from apps.core.downloads import File
from apps.core.forms import new_key, posted, show_refusal
from apps.core.pages import named_in_query
from apps.core.refusals import Refusal
from apps.participants.access import caller
from apps.participants.models import DESK_STAFF


def screen(request: HttpRequest, auction_id: int) -> HttpResponse:
    """Runs a call. Each step posts all the earlier ones again, so the code is checked every time.

    That includes the step that goes back to the grid, where `take_step` would check nothing.
    """
    user = caller(request)
    auction = auctions.published(user, auction_id, *DESK_STAFF)
    form = forms.CallerForm(posted(request))
    if form.is_valid() and (seat := _identify_caller(request, auction, form)):
        return _key_bids(request, auction, seat, form.cleaned_data["operation_code"])
    focused = "operation_code" if form.has_error("operation_code") else "participant"
    form.fields[focused].widget.attrs["autofocus"] = True
    keyed = bids.submissions(user, auction)
    return frame.page(
        request,
        auction,
        "bids/desk.html",
        form=form,
        grid=Grid(request, auction, least=0, most=desk.MOST_BIDS),
        origin=forms.OriginForm(initial=request.POST.dict()),
        callers=queries.callers(user, auction),
        others=queries.taking_bids(user).exclude(id=auction.id),
        keyed=KeyedTable(request, keyed),
        sent=named_in_query(request, "receipt", keyed),
    )


def _identify_caller(request: HttpRequest, auction: Auction, form: forms.CallerForm) -> Seat | None:
    user = caller(request)
    code = form.cleaned_data["operation_code"]
    found = queries.matching(user, auction, form.cleaned_data["participant"])
    if len(found) != 1:
        several = _("More than one participant matches. Type more of the name.")
        form.add_error("participant", several if found else _("No participant of this auction matches."))
        return None
    try:
        return desk.identify(by=user, auction=auction, organisation_id=found[0].organisation_id, code=code)
    except Refusal as refusal:
        show_refusal(form, refusal)
        return None


def _key_bids(request: HttpRequest, auction: Auction, seat: Seat, code: str) -> HttpResponse:
    grid = Grid(request, auction, least=desk.MOST_BIDS, most=desk.MOST_BIDS)
    step = grid.choose_step(request.POST.get("step", "review"))
    is_still_typing = step == "identify" or (step == "edit" and grid.paste.is_posted)
    origin = forms.OriginForm(None if is_still_typing else request.POST, initial=request.POST.dict())
    context: dict[str, Any] = {
        "participant": request.POST["participant"],
        "seat": seat,
        "code": code,
        "grid": grid,
        "origin": origin,
    }
    if step in ("identify", "edit") or not (grid.read(seat) and origin.is_valid()):
        origin.fields["caller"].widget.attrs["autofocus"] = not (grid.has_errors or grid.paste.is_posted)
        paste = grid.describe_paste(wording.rate_heading(auction))
        # Only here, where the caller's code has just been checked.
        clients = list_labels(seat.organisation_id)
        return frame.page(request, auction, "bids/desk_keying.html", clients=clients, **context, **paste)
    key = ""
    if step == "send":
        key = request.POST.get("key", "")
        try:
            return _send(request, auction, seat, code, grid, Origin(**origin.cleaned_data))
        except Refusal as refusal:
            grid.refuse(refusal)
    references = [draft.reference for draft in grid.drafts]
    summary = review.summarise(auction, seat, grid.offers, references, review.Retyped(grid.retyped, grid.retype_errors))
    for line, questions in zip(summary.lines, grid.warn_of_clients(seat), strict=True):
        line.warnings.extend(questions)
    return frame.page(request, auction, "bids/desk_readback.html", summary=summary, key=key or new_key(), **context)


def _send(request: HttpRequest, auction: Auction, seat: Seat, code: str, grid: Grid, origin: Origin) -> HttpResponse:
    upload = request.FILES.get("evidence")
    sent = desk.key_in(
        by=caller(request),
        auction=auction,
        organisation_id=seat.organisation_id,
        code=code,
        drafts=grid.drafts,
        assent=Assent(retyped=grid.retyped),
        origin=origin,
        evidence=File(upload.name or "", upload.read(desk.LARGEST_EVIDENCE + 1)) if upload else None,
        key=request.POST.get("key", ""),
    )
    address = reverse("desk", args=[auction.id])
    if isinstance(sent, Held):
        message = _(
            "These bids have no folio yet. Tell %(name)s that one of its users must release them before the close."
        )
        messages.warning(request, message % {"name": seat.name})
        return redirect(address)
    return redirect(f"{address}?receipt={sent.receipt['receipt']}")
