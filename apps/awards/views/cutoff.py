"""The issuer's screen: try an amount and a cut-off, review, and confirm."""

from dataclasses import dataclass, field
from decimal import Decimal

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from apps.awards import charts
from apps.awards.forms import ChoiceForm
from apps.awards.queries import books, decisions, proposals
from apps.awards.queries.books import Choice, Stake, Standing
from apps.awards.rules.allocation import Allocation
from apps.awards.rules.ladder import Rung, ladder
from apps.awards.services import decision
from apps.convocatorias import wording
from apps.convocatorias.queries import auctions
from apps.convocatorias.views import frame
from apps.core import clock
from apps.core.forms import new_key, posted, show_refusal
from apps.core.money import face_of, titles_of
from apps.core.refusals import Forbidden, Refusal
from apps.participants.access import caller
from apps.participants.models import PARTIES


@dataclass
class Trial:
    """One issue under one choice. Without an `outcome` the choice is wrong, and the form says why."""

    standing: Standing
    form: ChoiceForm
    choice: Choice | None
    outcome: Allocation | None = None
    rungs: list[Rung] = field(default_factory=list)
    stakes: list[Stake] = field(default_factory=list)
    curve: charts.Chart | None = None
    demand: Decimal = Decimal(0)

    @property
    def rate_heading(self) -> str:
        return wording.rate_heading(self.standing.auction)

    @property
    def rate_kind(self) -> str:
        return wording.rate_kind(self.standing.auction)


def _try(standing: Standing, form: ChoiceForm) -> Trial:
    trial = Trial(standing, form, form.choice())
    try:
        trial.outcome = standing.allocate(trial.choice) if trial.choice else None
    except Refusal as refusal:
        show_refusal(form, refusal)
    # The book stays in view while the amount is half typed.
    chosen = trial.choice.amount if trial.choice and "amount" not in form.errors else None
    amount, shown = chosen or standing.auction.target, trial.outcome or Allocation(standing.book.method)
    trial.rungs = ladder(standing.book, titles_of(amount), top_up=standing.top_up)
    trial.curve, trial.stakes = charts.demand_curve(trial.rungs, shown, amount), standing.stakes(shown)
    trial.demand = face_of(standing.demand_titles(shown))
    return trial


def cutoff(request: HttpRequest, auction_id: int) -> HttpResponse:
    user, step, errors = caller(request), request.POST.get("step", "preview"), []
    auction = auctions.published(user, auction_id, *PARTIES)
    group = auctions.group(auction)
    # Alone, an issue has no box to untick, so only the confirmation carries "void" on.
    void = True if step == "void" else None if len(group) > 1 or step in ("confirm", "second") else False
    forms = [ChoiceForm.of(one, posted(request), void=void) for one in group]
    if step == "confirm":
        choices = {one.id: form.choice() for one, form in zip(group, forms, strict=True)}
        try:
            read = {auction_id: choice for auction_id, choice in choices.items() if choice}
            shown = {name: request.POST.get(name, "") for name in ("version", "key", "expects")}
            if not decision.decide(by=user, auction=auction, choices=read, **shown):
                return redirect("cutoff", auction.id)
            messages.success(request, _("Decided. Every participant is being told."))
            return redirect("result", auction.id)
        except Forbidden:
            raise
        except Refusal as refusal:
            errors.append(refusal.detail(_))
    if not auction.is_live:
        for error in errors:
            messages.error(request, error)
        return redirect("auction", auction.id)

    standings = books.standings(user, auction)
    trials = [_try(standing, form) for standing, form in zip(standings, forms, strict=True)]
    outcomes = [trial.outcome for trial in trials if trial.outcome]
    try:
        books.check_together(standings, outcomes)
    except Refusal as refusal:
        together = refusal.detail(_)
    else:
        together = ""
    proposal = proposals.waiting(user, standings)
    chosen = {trial.standing.auction.id: trial.choice for trial in trials if trial.choice}
    is_valid = len(outcomes) == len(trials) and not together
    confirms = (
        is_valid and step in ("review", "void", "second") and decisions.may_decide(user, auction, chosen, clock.now())
    )
    return frame.page(
        request,
        auction,
        "awards/confirm.html" if confirms else "awards/cutoff.html",
        trials=trials,
        errors=errors,
        proposal=proposal,
        only_proposes=proposals.only_proposes(user, auction, proposal, chosen),
        together=together,
        total=sum((outcome.amount for outcome in outcomes), Decimal(0)),
        version=books.version(standings),
        key=new_key(),
    )
