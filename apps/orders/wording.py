"""Orders and their stories in words."""

from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from typing import Any

from django.utils.translation import get_language, gettext, gettext_lazy

from apps.core.money import pesos
from apps.core.refusals import translatable as _
from apps.core.templatetags.figures import deadline, price, rate, whole
from apps.core.words import count_in_words
from apps.exchange.engine.reasons import ENDINGS, REFUSALS
from apps.exchange.wording import MODES, PRICE_LABELS, VALIDITIES
from apps.orders.models import Event, Instruction, Method, Order, Status, StrategyState, Urgency
from apps.orders.models.instructions import Asked
from apps.orders.queries.execution import Report
from apps.routing.models import Why

GUIDANCE = {
    "starts": gettext_lazy("Work it from"),
    "ends": gettext_lazy("Work it until"),
    "interval": gettext_lazy("Seconds between slices"),
    "rate_pct": gettext_lazy("Share of the market's volume (%)"),
    "urgency": gettext_lazy("Urgency"),
}
_OWN = {
    "self_trade": _("It could trade with an order of the same account on the other side."),
    "withdrawn": _("Slice withdrawn"),
    "trade_cancelled": _("The exchange cancelled a trade of this order. Those titles are not traded again."),
}


def reason(code: str) -> str:
    known = ENDINGS.get(code) or REFUSALS.get(code) or _OWN.get(code)
    return gettext(known or _("The exchange's filters refused it.")) if code else ""


def action(terms: Asked) -> str:
    return gettext("Short sale") if terms.short else terms.get_side_display()


def summary(instruction: Instruction) -> str:
    """As it was given."""
    size = whole(instruction.qty) if instruction.qty else pesos(instruction.amount or 0)
    return f"{action(instruction)} {size} {instruction.symbol}"


def standing(order: Order) -> str:
    """As last amended."""
    return f"{action(order)} {whole(order.qty)} {order.security.symbol}"


def price_of(terms: Asked) -> str:
    return rate(terms.own_limit) if terms.own_limit else terms.get_type_display()


def band(prices: Mapping[str, Decimal]) -> str:
    figures = {name: rate(one) for name, one in prices.items()}
    sentences = {
        "low": gettext("From %(low)s to %(high)s."),
        "last": gettext("The last price is %(last)s."),
        "bid": gettext("Best bid: %(bid)s."),
        "ask": gettext("Best ask: %(ask)s."),
    }
    return " ".join(text % figures for name, text in sentences.items() if name in prices)


def classification(instruction: Instruction) -> str:
    known = instruction.known_as
    return f"{known.get_liquidity_display()}{' · SIC' * known.is_sic}" if known else ""


def guidance(given: Mapping[str, Any]) -> list[tuple[str, str]]:
    shown: dict[str, Callable[[Any], Any]] = {
        "interval": whole,
        "rate_pct": rate,
        "urgency": lambda n: Urgency(n).label,
    }
    return [
        (str(label), str(shown[name](given[name])) if name in shown else f"{given[name]:%H:%M}")
        for name, label in GUIDANCE.items()
        if name in given
    ]


def in_a_line(found: Iterable[tuple[Any, Any]]) -> str:
    return "; ".join(f"{label}: {value}" for label, value in found)


def read_back(order: Order) -> str:
    """With the quantity in words too, since it is said aloud."""
    words = count_in_words(order.qty, get_language() or "es")
    figures = {"side": action(order), "qty": whole(order.qty), "words": words, "symbol": order.security.symbol}
    return gettext("%(side)s %(qty)s, %(words)s titles, of %(symbol)s.") % figures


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
