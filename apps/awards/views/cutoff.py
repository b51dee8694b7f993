"""The issuer's screen: try an amount and a cut-off, review, and confirm."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from apps.awards.forms import ChoiceForm
from apps.awards.queries import books, decisions, proposals
from apps.awards.services import decision
from apps.awards.trials import Trials
from apps.convocatorias.models import Auction
from apps.convocatorias.queries import auctions
from apps.convocatorias.views import frame
from apps.core import clock
from apps.core.forms import new_key, posted
from apps.core.refusals import Conflict, Forbidden, Refusal
from apps.participants.access import caller
from apps.participants.models import PARTIES

_REVIEWING_STEPS = ("review", "void", "second")


def cutoff(request: HttpRequest, auction_id: int) -> HttpResponse:
    """Runs the screen. It has a form for each linked issue, and previews invalid ones, so `take_step` does not fit."""
    step = request.POST.get("step", "preview")
    errors = []
    auction = auctions.published(caller(request), auction_id, *PARTIES)
    group = auctions.group(auction)
    void = _override_void(step, is_linked=len(group) > 1)
    forms = {one.id: ChoiceForm.of(one, posted(request), void=void) for one in group}
    if step == "confirm":
        try:
            return _confirm(request, auction, forms)
        except Forbidden:
            raise
        except Refusal as refusal:
            errors.append(refusal.detail(_))
    if auction.is_live:
        return _draw_screen(request, auction, list(forms.values()), errors, reviews=step in _REVIEWING_STEPS)
    for error in errors:
        messages.error(request, error)
    return redirect("auction", auction.id)


def _override_void(step: str, *, is_linked: bool) -> bool | None:
    """Returns what the step makes of each issue's "void" box, or None to leave it as it was posted."""
    if step == "void":
        return True
    if is_linked or step in ("confirm", "second"):
        return None
    # Alone, an issue has no box to untick, so only the confirmation carries "void" on.
    return False


def _confirm(request: HttpRequest, auction: Auction, forms: dict[int, ChoiceForm]) -> HttpResponse:
    choices = {auction_id: choice for auction_id, form in forms.items() if (choice := form.choice())}
    shown = {name: request.POST.get(name, "") for name in ("version", "key", "expects")}
    if not decision.decide(by=caller(request), auction=auction, choices=choices, **shown):
        return redirect("cutoff", auction.id)
    messages.success(request, _("Decided. Every participant is being told."))
    return redirect("result", auction.id)


def _draw_screen(
    request: HttpRequest, auction: Auction, forms: list[ChoiceForm], errors: list[str], *, reviews: bool
) -> HttpResponse:
    user = caller(request)
    template = "awards/cutoff.html"
    standings = books.standings(user, auction)
    trials = Trials(standings, forms, reviews=reviews)
    proposal = proposals.waiting(user, standings)
    if reviews and trials.are_valid and auctions.is_issuer(user, auction):
        try:
            decisions.check_ready(auction, trials.choices, clock.now())
            template = "awards/confirm.html"
        except Conflict as refusal:
            errors.append(refusal.detail(_))
    return frame.page(
        request,
        auction,
        template,
        trials=trials.each,
        errors=errors,
        proposal=proposal,
        only_proposes=proposals.only_proposes(user, auction, proposal, trials.choices),
        together=trials.together,
        total=trials.total,
        version=books.version(standings),
        key=new_key(),
    )
