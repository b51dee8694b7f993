"""The way of a request to cancel trades (5.085.01 to 5.087)."""

from collections.abc import Sequence
from datetime import timedelta
from decimal import Decimal

from apps.core.money import pesos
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


def check_error(
    trades: Sequence[tuple[int, Decimal]], *, reference: Decimal, usual: tuple[int, int], limits: Limits
) -> None:
    """`trades` are one order's quantities and prices. `usual` is six months' volume, and its sessions."""
    if sum(qty * price for qty, price in trades) < limits.review_min_value:
        message = _("The exchange reviews an order's trades only if they are worth %(least)s.")
        raise Conflict("too_small", message, least=pesos(limits.review_min_value))
    is_far = any(100 * abs(price - reference) > limits.review_price_pct * reference for _qty, price in trades)
    total, sessions = usual
    if not (is_far or (sessions and sum(qty for qty, _price in trades) * sessions >= total)):
        message = _("A review needs a price more than %(pct)s%% from the one before, or a whole day's usual volume.")
        raise Conflict("not_an_error", message, pct=limits.review_price_pct)
