"""Orders and their stories in words."""

from decimal import Decimal
from typing import Any

from django.utils.translation import gettext

from apps.core.money import pesos
from apps.core.refusals import translatable as _
from apps.core.templatetags.figures import deadline, price, rate, whole
from apps.exchange.engine.reasons import ENDINGS, REFUSALS
from apps.exchange.forms.ticket import MODES, PRICE_LABELS, VALIDITIES
from apps.orders.models import Event, Instruction, Method, Status, StrategyState
from apps.orders.models.instructions import Asked
from apps.orders.queries.execution import Report
from apps.routing.models import Why

_OWN = {
    "self_trade": _("It could trade with an order of the same account on the other side."),
    "withdrawn": _("Slice withdrawn"),
}


def reason(code: str) -> str:
    known = ENDINGS.get(code) or REFUSALS.get(code) or _OWN.get(code)
    return gettext(known or _("The exchange's filters refused it.")) if code else ""


def summary(instruction: Instruction) -> str:
    size = whole(instruction.qty) if instruction.qty else pesos(instruction.amount or 0)
    return f"{instruction.get_side_display()} {size} {instruction.symbol}"


def validity(terms: Asked) -> str:
    return deadline(terms.until) if terms.until else str(VALIDITIES[terms.tif])


def facts(terms: Asked) -> list[tuple[Any, Any]]:
    found = [
        (gettext("Route"), terms.get_route_display()),
        (gettext("Type"), terms.get_type_display()),
        (gettext("Amount"), terms.amount and pesos(terms.amount)),
        (PRICE_LABELS.get(terms.type, gettext("Price")), terms.price and rate(terms.price)),
        (gettext("Limit price"), terms.limit and rate(terms.limit)),
        (gettext("Behaviour"), MODES.get(terms.mode)),
        (gettext("Validity"), validity(terms)),
        (gettext("Visible part"), terms.peak and whole(terms.peak)),
        (gettext("Minimum per trade"), terms.min_qty and whole(terms.min_qty)),
        (gettext("Short sale"), terms.short and gettext("Yes")),
        (gettext("Venue"), terms.venue),
        (gettext("Way of working"), terms.get_method_display()),
    ]
    return [(label, value) for label, value in found if value]


def improvement(report: Report) -> list[tuple[str, str]]:
    return [
        (gettext("Titles that could trade when sent"), whole(report.taken)),
        (gettext("Of those, at the best price on any venue, or better"), f"{price(report.at_best_pct, 1)}%"),
        (gettext("Gained against the best price shown"), pesos(report.to_screen)),
        (gettext("Saved against the other venue's best price"), pesos(report.to_other)),
    ]


def told(event: Event) -> str:
    detail = event.detail
    size = (
        " @ ".join([whole(detail["qty"]), *[rate(Decimal(p)) for p in [detail.get("price")] if p]])
        if "qty" in detail
        else ""
    )
    labels = {"why": Why, "method": Method, "state": StrategyState, "status": Status}
    parts = [
        f"{gettext('Folio')} {detail['folio']}" if "folio" in detail else "",
        size,
        detail.get("venue"),
        detail.get("account"),
        *(str(choices(detail[name]).label) for name, choices in labels.items() if name in detail),
        reason(detail.get("reason", "")),
    ]
    return " · ".join(dict.fromkeys(filter(None, parts)))
