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


def cutoff(request: HttpRequest, auction_id: int) -> HttpResponse:
    step, errors = request.POST.get("step", "preview"), []
    auction = auctions.published(caller(request), auction_id, *PARTIES)
    group = auctions.group(auction)
    # Alone, an issue has no box to untick, so only the confirmation carries "void" on.
    void = True if step == "void" else None if len(group) > 1 or step in ("confirm", "second") else False
    forms = {one.id: ChoiceForm.of(one, posted(request), void=void) for one in group}
    if step == "confirm":
        try:
            return _confirm(request, auction, forms)
        except Forbidden:
            raise
        except Refusal as refusal:
            errors.append(refusal.detail(_))
    if auction.is_live:
        return _screen(request, auction, list(forms.values()), errors, reviews=step in ("review", "void", "second"))
    for error in errors:
        messages.error(request, error)
    return redirect("auction", auction.id)


def _confirm(request: HttpRequest, auction: Auction, forms: dict[int, ChoiceForm]) -> HttpResponse:
    choices = {auction_id: choice for auction_id, form in forms.items() if (choice := form.choice())}
    shown = {name: request.POST.get(name, "") for name in ("version", "key", "expects")}
    if not decision.decide(by=caller(request), auction=auction, choices=choices, **shown):
        return redirect("cutoff", auction.id)
    messages.success(request, _("Decided. Every participant is being told."))
    return redirect("result", auction.id)


def _screen(
    request: HttpRequest, auction: Auction, forms: list[ChoiceForm], errors: list[str], *, reviews: bool
) -> HttpResponse:
    user, template = caller(request), "awards/cutoff.html"
    standings = books.standings(user, auction)
    trials, proposal = Trials(standings, forms, reviews=reviews), proposals.waiting(user, standings)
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
