"""What the cut-off screen shows for the amounts and cut-offs that are typed in it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property

from django.utils.translation import gettext

from apps.awards import charts
from apps.awards.forms import ChoiceForm
from apps.awards.queries import books
from apps.awards.queries.books import Choice, Stake, Standing
from apps.awards.queries.costing import Costing, cost_standing
from apps.awards.rules.allocation import Allocation
from apps.awards.rules.ladder import Rung
from apps.convocatorias import wording
from apps.core.forms import show_refusal
from apps.core.money import face_of
from apps.core.refusals import Refusal
from apps.rates.models import ReferenceRate


@dataclass
class Trial:
    """One issue under one choice. Without an `outcome` the choice is wrong, and the form says why."""

    standing: Standing
    form: ChoiceForm
    choice: Choice | None
    asks_reference: bool
    published: ReferenceRate | None
    outcome: Allocation | None = None
    rungs: list[Rung] = field(default_factory=list)
    stakes: list[Stake] = field(default_factory=list)
    curve: charts.Chart | None = None
    demand: Decimal = Decimal(0)

    @property
    def is_reference_far(self) -> bool:
        """Says whether the entered reference is over a fifth away from the last published, as a slip would be."""
        if not (self.standing.is_reference_entered and self.standing.reference and self.published):
            return False
        return abs(self.standing.reference.rate - self.published.rate) > self.published.rate / 5

    @cached_property
    def costing(self) -> Costing:
        return cost_standing(self.standing)

    @property
    def falls_short(self) -> bool:
        if not (self.choice and self.choice.amount and self.outcome):
            return False
        return self.outcome.amount < self.standing.convert_amount(self.choice.amount)

    @property
    def rate_heading(self) -> str:
        return wording.rate_heading(self.standing.auction)

    @property
    def rate_kind(self) -> str:
        return wording.rate_kind(self.standing.auction)


def _try(standing: Standing, form: ChoiceForm, *, reviews: bool) -> Trial:
    if not standing.needs_reference:
        form.drop_reference()
    trial = Trial(standing, form, form.choice(), asks_reference=standing.needs_reference, published=standing.reference)
    if trial.choice:
        try:
            standing = trial.standing = standing.priced_for(trial.choice)
            if reviews:
                standing.check_can_issue(trial.choice)
            trial.outcome = standing.allocate(trial.choice)
        except Refusal as refusal:
            show_refusal(form, refusal)
    # The book stays in view while the amount is half typed.
    chosen = trial.choice.amount if trial.choice and "amount" not in form.errors else None
    amount = standing.convert_amount(chosen or standing.auction.target)
    shown = trial.outcome or Allocation(standing.book.method)
    trial.rungs = standing.rungs(amount)
    trial.curve = charts.demand_curve(trial.rungs, shown, amount)
    trial.stakes = standing.stakes(shown)
    trial.demand = face_of(standing.demand_titles(shown))
    return trial


class Trials:
    """An issue and those linked to it. `together` says why they cannot all be issued so."""

    def __init__(self, standings: Sequence[Standing], forms: Sequence[ChoiceForm], *, reviews: bool) -> None:
        self.each = [_try(standing, form, reviews=reviews) for standing, form in zip(standings, forms, strict=True)]
        self.choices = {trial.standing.auction.id: trial.choice for trial in self.each if trial.choice}
        outcomes = [trial.outcome for trial in self.each if trial.outcome]
        self.total = sum((outcome.amount_in_pesos for outcome in outcomes), Decimal(0))
        self.together = ""
        try:
            books.check_together([trial.standing for trial in self.each], outcomes)
        except Refusal as refusal:
            self.together = refusal.detail(gettext)
        self.are_valid = len(outcomes) == len(self.each) and not self.together
