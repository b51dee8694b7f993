"""Orders and their stories in words."""

from collections.abc import Callable, Iterable, Mapping
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.utils.translation import get_language, gettext, gettext_lazy

from apps.core.calendar import MEXICO_CITY
from apps.core.figures import deadline, price, rate, whole
from apps.core.money import pesos, rounded
from apps.core.refusals import translatable as _
from apps.core.words import count_in_words
from apps.exchange.engine.reasons import ENDINGS, REFUSALS
from apps.exchange.wording import MODES, PRICE_LABELS, VALIDITIES
from apps.orders.models import Channel, Event, Instruction, Leg, Method, Order, Status, Strategy, StrategyState, Urgency
from apps.orders.models.instructions import Asked
from apps.orders.queries.execution import Report, cost_of_going_whole
from apps.orders.rules.algorithms import TAKES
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
    "by_trader": _("A trader stopped it."),
    "hours_ended": _("Its hours ended."),
    "order_amended": _("An amendment cost the order its turn."),
    "order_traded": _("Nothing was left to trade."),
    "order_ended": _("The order ended."),
}


def reason(code: str) -> str:
    known = ENDINGS.get(code) or REFUSALS.get(code) or _OWN.get(code)
    return gettext(known or _("The exchange's filters refused it.")) if code else ""


def action(terms: Asked) -> str:
    return gettext("Short sale") if terms.short else terms.get_side_display()


def summary(instruction: Instruction) -> str:
    """Names an instruction as it was given."""
    size = whole(instruction.qty) if instruction.qty else pesos(instruction.amount or 0)
    return f"{action(instruction)} {size} {instruction.symbol}"


def standing(order: Order) -> str:
    """Names an order as last amended."""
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
    if not known:
        return ""
    liquidity = known.get_liquidity_display()
    return f"{liquidity} · SIC" if known.is_sic else liquidity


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
    """Words an order to be said aloud, with its quantity in words too."""
    words = count_in_words(order.qty, get_language() or "es")
    figures = {"side": action(order), "qty": whole(order.qty), "words": words, "symbol": order.security.symbol}
    return gettext("%(side)s %(qty)s, %(words)s titles, of %(symbol)s.") % figures


def validity(terms: Asked) -> str:
    return deadline(terms.until) if terms.until else str(VALIDITIES[terms.tif])


def facts(terms: Asked) -> list[tuple[Any, Any]]:
    # An order's price may since have been amended.
    instruction = getattr(terms, "instruction", terms)
    given = instruction.rate if isinstance(instruction, Instruction) and instruction.price == terms.price else None
    found = [
        (gettext("Route"), terms.get_route_display()),
        (gettext("Type"), terms.get_type_display()),
        (gettext("Amount"), terms.amount and pesos(terms.amount)),
        (PRICE_LABELS.get(terms.type, gettext("Price")), terms.price and rate(terms.price)),
        (gettext("Given as a rate of"), f"{rate(given)}%" if given is not None else None),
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


def explain_going_whole(leg: Leg, value: Decimal | None) -> str:
    """Says what a fill-or-kill order that traded for `value` lost by going to one venue. Empty for any other."""
    decision = leg.decision
    if not decision.split_qty or leg.open_qty:
        return ""
    cost = cost_of_going_whole(leg, value)
    if cost is None:
        text = gettext(
            "It went whole to one venue, which filled %(filled)s titles. "
            "All the venues together showed %(shown)s within its limit."
        )
        return text % {"filled": whole(leg.filled), "shown": whole(decision.split_qty)}
    text = gettext(
        "It traded whole on one venue for %(value)s. Split among the venues at the prices shown, "
        "it would have come to %(split)s. Going whole cost %(cost)s."
    )
    return text % {
        "value": _in_pesos(value),
        "split": _in_pesos(decision.split_value),
        "cost": pesos(max(cost, Decimal(0))),
    }


def _in_pesos(value: Decimal | None) -> str:
    return pesos(rounded(Fraction(value or 0), 2))


def describe_plan(plan: Strategy) -> str:
    """Gives an algorithm's hours, and the other terms that its method takes."""
    given = {
        "starts": plan.starts.astimezone(MEXICO_CITY),
        "ends": plan.ends.astimezone(MEXICO_CITY),
        "interval": plan.interval.seconds,
        "rate_pct": plan.rate_pct,
        "urgency": plan.urgency,
    }
    return in_a_line(guidance({name: given[name] for name in TAKES[plan.method]}))


def _read_terms(detail: Mapping[str, Any]) -> list[tuple[str, str]]:
    """Returns the plan or the new expiry that an event holds."""
    given = {name: detail[name] for name in ("interval", "urgency") if name in detail}
    for name in ("starts", "ends"):
        if name in detail:
            given[name] = datetime.fromisoformat(detail[name]).astimezone(MEXICO_CITY)
    if "rate_pct" in detail:
        given["rate_pct"] = Decimal(detail["rate_pct"])
    terms = guidance(given)
    if "peak" in detail:
        terms.append((gettext("Visible part"), whole(detail["peak"])))
    if "expires" in detail:
        terms.append((gettext("Expires"), deadline(datetime.fromisoformat(detail["expires"]))))
    return terms


def describe_rates(order: Order) -> list[tuple[str, str]]:
    """Gives the commission and IVA that a client's order is charged."""
    if order.contract is None or order.contract.is_own:
        return []
    return [(gettext("Commission (%)"), rate(order.commission_pct)), (gettext("IVA (%)"), rate(order.iva_pct))]


def describe_what_awaits_split(order: Order) -> str:
    if not order.awaiting_split:
        return ""
    text = gettext(
        "At least %(titles)s titles have traded for it, and are allocated when that order is split. "
        "A cancellation does not undo them."
    )
    return text % {"titles": whole(order.awaiting_split)}


def _describe_size(detail: Mapping[str, Any]) -> str:
    if "qty" not in detail:
        return ""
    if detail.get("price"):
        return f"{whole(detail['qty'])} @ {rate(Decimal(detail['price']))}"
    return whole(detail["qty"])


def describe_event(event: Event) -> str:
    detail = event.detail
    labels = {"why": Why, "method": Method, "state": StrategyState, "status": Status, "channel": Channel}
    parts = [
        f"{gettext('Folio')} {detail['folio']}" if "folio" in detail else "",
        _describe_size(detail),
        detail.get("venue"),
        detail.get("account"),
        detail.get("person"),
        *(str(choices(detail[name]).label) for name, choices in labels.items() if name in detail),
        detail.get("reference"),
        in_a_line(_read_terms(detail)),
        reason(detail.get("reason", "")),
    ]
    return " · ".join(dict.fromkeys(filter(None, parts)))
