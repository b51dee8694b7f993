"""The way of a request to cancel trades (5.085.01 to 5.087)."""

from collections.abc import Sequence
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from apps.core.money import pesos, rounded
from apps.core.refusals import Conflict
from apps.core.refusals import translatable as _
from apps.exchange.rules.limits import Limits

TO_ASK, TO_ADMIT, TO_RULE = (timedelta(minutes=minutes) for minutes in (15, 20, 60))

_RULING = {"cancel": "cancelled", "uphold": "upheld"}
# By basis, state and who is acting, each step and the state that it leads to.
STEPS = {
    ("agreement", "proposed", "counterparty"): {"accept": "requested", "decline": "declined"},
    ("agreement", "proposed", "requester"): {"withdraw": "withdrawn"},
    ("agreement", "requested", "exchange"): _RULING,
    ("error", "requested", "exchange"): {"admit": "reviewing", "decline": "declined"},
    ("error", "requested", "requester"): {"withdraw": "withdrawn"},
    ("error", "reviewing", "exchange"): _RULING,
    ("failure", "reviewing", "exchange"): _RULING,
}


class Evidence(NamedTuple):
    """`trades` are one order's quantities and prices. `usual` is six months' volume, and its sessions."""

    trades: Sequence[tuple[int, Decimal]]
    reference: Decimal
    usual: tuple[int, int]
    limits: Limits

    @property
    def qty(self) -> int:
        return sum(qty for qty, _price in self.trades)

    @property
    def value(self) -> Decimal:
        return sum((qty * price for qty, price in self.trades), Decimal(0))

    @property
    def farthest(self) -> Decimal:
        return max((price for _qty, price in self.trades), key=lambda price: abs(price - self.reference))

    @property
    def move_pct(self) -> Decimal:
        return rounded(100 * Fraction(abs(self.farthest - self.reference)) / Fraction(self.reference), 2)

    @property
    def daily_volume(self) -> int | None:
        total, sessions = self.usual
        return total // sessions if sessions else None

    @property
    def is_worth_enough(self) -> bool:
        return self.value >= self.limits.review_min_value

    @property
    def is_far(self) -> bool:
        return 100 * abs(self.farthest - self.reference) > self.limits.review_price_pct * self.reference

    @property
    def is_large(self) -> bool:
        total, sessions = self.usual
        return sessions > 0 and self.qty * sessions >= total


def check_error(
    trades: Sequence[tuple[int, Decimal]], *, reference: Decimal, usual: tuple[int, int], limits: Limits
) -> None:
    found = Evidence(trades, reference, usual, limits)
    if not found.is_worth_enough:
        message = _("The exchange reviews an order's trades only if they are worth %(least)s.")
        raise Conflict("too_small", message, least=pesos(limits.review_min_value))
    if not (found.is_far or found.is_large):
        message = _("A review needs a price more than %(pct)s%% from the one before, or a whole day's usual volume.")
        raise Conflict("not_an_error", message, pct=limits.review_price_pct)
