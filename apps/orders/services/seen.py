"""Checks, under the firm's lock, that an order or its plan is still as whoever changes it last saw it."""

from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.core import signing

from apps.core.calendar import local_text
from apps.core.edits import refuse_changes
from apps.core.money import rate_text
from apps.core.refusals import Problem
from apps.core.refusals import translatable as _
from apps.orders.models import AMENDABLE, Order, Strategy

_LABELS = {
    "qty": _("Titles"),
    "amount": _("Amount"),
    "price": _("Price"),
    "limit": _("Limit price"),
    "until": _("Validity"),
    "peak": _("Visible part"),
    "min_qty": _("Minimum per trade"),
    "filled": _("Filled quantity"),
    "unsent": _("Left to send"),
    "rate_pct": _("Share of the market's volume (%%)"),
    "commission_pct": _("Commission (%%)"),
    "iva_pct": _("IVA (%%)"),
    "method": _("Way of working"),
    "state": _("State"),
    "starts": _("Work it from"),
    "ends": _("Work it until"),
    "interval": _("Seconds between slices"),
    "urgency": _("Urgency"),
}
_PLAN = ("method", "state", "starts", "ends", "interval", "rate_pct", "urgency", "peak")
_SALT = "plan"


def describe_plan(plan: Strategy | None) -> dict[str, Any]:
    """Returns its terms, with the interval in seconds. They are all None while there is no plan."""
    if plan is None:
        return dict.fromkeys(_PLAN)
    return {name: getattr(plan, name) for name in _PLAN} | {"interval": plan.interval.seconds}


def describe_order(order: Order) -> dict[str, Any]:
    """Returns the terms that an amendment can change, and what is left to send."""
    return {name: getattr(order, name) for name in (*AMENDABLE, "unsent")}


def seal_plan(plan: Strategy) -> str:
    """Returns its terms as a text that a button can carry, the same in each refresh of its page."""
    terms = describe_plan(plan)
    return signing.Signer(salt=_SALT).sign_object({name: _spell(terms[name]) for name in _PLAN if name != "state"})


def require_plan_as_sealed(plan: Strategy, sealed: str) -> None:
    """Refuses a plan whose terms are no longer those that `seal_plan` gave."""
    try:
        seen = signing.Signer(salt=_SALT).unsign_object(sealed)
    except signing.BadSignature:
        seen = dict.fromkeys(_PLAN)
    _require_unchanged(seen, {name: _spell(value) for name, value in describe_plan(plan).items()})


def require_order_as_seen(order: Order, seen: Mapping[str, Any]) -> None:
    """Refuses an order that no longer has the values in `seen`, and says which have changed."""
    _require_unchanged(seen, {name: getattr(order, name) for name in seen})


def require_plan_as_seen(plan: Strategy | None, seen: Mapping[str, Any]) -> None:
    _require_unchanged(seen, describe_plan(plan))


def _require_unchanged(seen: Mapping[str, Any], now: Mapping[str, Any]) -> None:
    # As a Problem, a label is translated when the stored refusal is read.
    labels: dict[str, Any] = {name: Problem("", _LABELS.get(name, name)) for name in seen}
    moved = [name for name in seen if seen[name] != now[name]]
    refuse_changes((labels[name], _spell(seen[name]), _spell(now[name])) for name in moved)


def _spell(value: Any) -> str:
    if isinstance(value, datetime):
        return local_text(value)
    if isinstance(value, Decimal):
        return rate_text(value)
    if type(value) is int:
        return f"{value:,}"
    return str(value or "—")
