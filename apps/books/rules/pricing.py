"""The issuer's rate and amount for a tranche."""

from decimal import Decimal
from typing import NamedTuple

from apps.convocatorias.rules.terms import amount_problems, rate_problems
from apps.core.fingerprints import hashed_as
from apps.core.money import face_of, scaled, titles_of, units
from apps.core.refusals import Refusal, refuse_any
from apps.core.refusals import translatable as _


@hashed_as("BookChoice", "tranche amount rate reference_rate")
class Choice(NamedTuple):
    """With an amount of zero the tranche is not issued. `reference_rate` is the day's, if none is recent."""

    tranche: int
    amount: Decimal
    rate: Decimal | None = None
    reference_rate: Decimal | None = None


class Price(NamedTuple):
    titles: int
    rate_bp: int = 0
    reference_rate: Decimal | None = None

    @property
    def amount(self) -> Decimal:
        return face_of(self.titles)

    @property
    def rate(self) -> Decimal:
        return scaled(self.rate_bp, 2)


def read_price(choice: Choice, *, unit: str, is_spread: bool) -> Price:
    if not choice.amount:
        return Price(0)
    if choice.rate is None:
        raise Refusal("required", _("Give the rate, or an amount of 0 to leave this tranche out."), attr="rate")
    refuse_any(
        [*amount_problems(choice.amount, "amount", unit), *rate_problems(choice.rate, "rate", is_spread=is_spread)]
    )
    return Price(titles_of(choice.amount), units(choice.rate, 2), choice.reference_rate)
