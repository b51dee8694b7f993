"""What makes an order valid, and whether an amendment asks for more."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from apps.awards.rules.orders import Step, demand_at
from apps.bids.rules.entry import LARGEST, check_amount
from apps.convocatorias.rules.terms import rate_problems
from apps.core.fingerprints import hashed_as
from apps.core.money import face_of, units, whole_in
from apps.core.refusals import Problem, Refusal, refuse_any
from apps.core.refusals import translatable as _

MOST_STEPS = 10
MOST_VERSIONS = 50_000
# Even in a full book an investor may reach this many, so that nobody can fill it against a rival.
ALWAYS_ALLOWED = 100
# Under any rate that can be set, in basis points.
_LOWEST = -10_000


@hashed_as("BookStep", "amount rate")
class Wish(NamedTuple):
    """A step as it was typed. With no rate it takes whatever rate is set."""

    amount: Decimal
    rate: Decimal | None = None


def check_steps(wishes: Sequence[Wish], *, unit: str, is_spread: bool) -> list[Step]:
    """Returns the steps, the least demanding first."""
    if not 1 <= len(wishes) <= MOST_STEPS:
        raise Refusal("steps_invalid", _("An order has from 1 to %(most)s steps."), attr="steps", most=MOST_STEPS)
    steps: dict[int | None, int] = {}
    problems: list[Problem] = []
    for place, wish in enumerate(wishes):
        try:
            refuse_any(rate_problems(wish.rate, "rate", is_spread=is_spread))
            least = None if wish.rate is None else units(wish.rate, 2)
            if least in steps:
                raise Refusal("rate_repeated", _("Steps add up, so each has a rate of its own."), attr="rate")
            steps[least] = check_amount(wish.amount, unit)
        except Refusal as refusal:
            problems += [problem.under(f"steps.{place}") for problem in refusal.problems]
    refuse_any(problems)
    if face_of(sum(steps.values())) > LARGEST:
        message = _("An order adds up to at most %(most)s.")
        raise Refusal("order_too_large", message, attr="steps", most=whole_in(LARGEST, unit))
    return [(steps[least], least) for least in sorted(steps, key=lambda one: _LOWEST if one is None else one)]


def asks_for_more(steps: Sequence[Step], before: Sequence[Step]) -> bool:
    """Says whether there is any rate at which it would now buy more."""
    rates = {_LOWEST, *(least for _titles, least in steps if least is not None)}
    return any(demand_at(steps, rate) > demand_at(before, rate) for rate in rates)
