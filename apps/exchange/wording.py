"""An order's terms, and a venue's hours, parameters and limits, in words, for forms, pages and notices."""

from collections.abc import Mapping
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.core import figures
from apps.core.figures import NONE, deadline, hour, whole
from apps.core.money import centavos, pesos, rate_text, scaled
from apps.custody.queries.notes import Pricing
from apps.exchange.engine.parameters import Rules
from apps.exchange.engine.units import price_text
from apps.exchange.models import Kind
from apps.exchange.queries.market import Board
from apps.exchange.rules.crosses import Result
from apps.exchange.rules.limits import Limits
from apps.exchange.rules.session import Bell

Facts = list[tuple[str, str]]
VALIDITIES = {
    "day": _("For the day"),
    "timed": _("Until a time today"),
    "dated": _("Until a date"),
    "ioc": _("Immediate or cancel"),
    "fok": _("Fill or kill"),
}
MODES = {"passive": _("Passive"), "active": _("Active: it also takes"), "opposite": _("Passive, opposite side")}
PRICE_LABELS = {
    "market_protected": _("Protection price (optional)"),
    "midpoint": _("Protection price (optional)"),
    "best_limit": _("Starting price"),
    "dynamic_short": _("Highest price"),
}
SHORT_FOR = {
    "own": _("Own account"),
    "client": _("For a client"),
    "hedge": _("To hedge warrants"),
    "market_maker": _("As market maker"),
}
LIMITS = {
    "filter_price_pct": _("Price filter (% from the last price)"),
    "filter_qty": _("Volume filter (titles an order)"),
    "filter_value": _("Value filter (MXN an order)"),
    "messages_per_second": _("Messages a second, each member"),
    "block_min_value": _("Smallest block (MXN)"),
    "block_pct": _("Block's deviation (% from the last price)"),
    "note_dynamic_bp": _("A note's dynamic range (basis points)"),
    "note_static_bp": _("A note's static range (basis points)"),
    "exception_max_value": _("Largest exception trade (MXN)"),
    "exception_pct": _("Exception trade's deviation (%)"),
    "review_price_pct": _("Price error that allows a review (%)"),
    "review_min_value": _("Smallest value reviewed (MXN)"),
    "cancel_fee": _("Fee for a cancellation (MXN)"),
    "unusual_times": _("Unusual volume (times the average)"),
}
PARAMETERS = {
    "tick": _("Tick"),
    "small_tick": _("Tick at low prices"),
    "small_up_to": _("Low prices reach up to"),
    "lot": _("Lot"),
    "price_volume": _("Volume that sets a price"),
    "price_volume_dear": _("Volume that sets a high price"),
    "dear_above": _("High prices are above"),
    "static_pct": _("Static range (%)"),
    "dynamic_pct": _("Dynamic range (%)"),
    "protection_pct": _("Default protection (%)"),
    "auction_seconds": _("Volatility auction (seconds)"),
    "peak_pct": _("Smallest visible part (%)"),
    "longest_days": _("Longest validity (days)"),
    "closing_minutes": _("Closing price over (minutes)"),
    "last_entry_minutes": _("Last at-close entry (minutes before)"),
    "short_sales": _("Short sales"),
    "short_ban": _("Short sales stop after a static fall"),
    "auction_only": _("Trades by auction only"),
    "call_seconds": _("Time between auctions (seconds)"),
    "midpoint_session_qty": _("Midpoint titles a member may trade a day"),
    "offers_best_limit": _("Offers best-limit orders (MPL)"),
    "offers_midpoint": _("Offers midpoint orders"),
    "offers_day_average": _("Offers day-average orders"),
}
YES_NO = {"true": _("Yes"), "false": _("No")}
CHOICES = {
    "short_sales": {"enabled": _("Enabled members"), "all": _("Every member"), "none": _("Nobody")},
    "short_ban": YES_NO,
    "auction_only": YES_NO,
    "offers_best_limit": YES_NO,
    "offers_midpoint": YES_NO,
    "offers_day_average": YES_NO,
}
OFF_AT_ZERO = ("static_pct", "dynamic_pct", "midpoint_session_qty")


def parameter_facts(values: Mapping[str, Any]) -> Facts:
    def text(name: str, value: Any) -> str:
        if value is None:
            return gettext("No limit")
        if choices := CHOICES.get(name):
            return str(choices[str(value).lower()])
        return whole(value) if isinstance(value, int) else value

    return [(str(label), text(name, values[name])) for name, label in PARAMETERS.items() if name in values]


def limit_facts(values: Mapping[str, Decimal | str]) -> Facts:
    return [
        (str(label), whole(Decimal(values[name])) if Decimal(values[name]) else gettext("Does not apply"))
        for name, label in LIMITS.items()
        if name in values
    ]


def quoted_price(price: str | Decimal | None, is_cebur: object) -> str:
    """Formats a price in a book. A CEBUR's all have four decimals, so that they line up."""
    if not price:
        return ""
    if is_cebur:
        return figures.price(Decimal(price), 4)
    return figures.rate(Decimal(price))


def last_price(board: Board) -> str:
    return quoted_price(board.last, board.listing.kind == Kind.CEBUR) or NONE


def ticks(rules: Rules) -> str:
    if rules.tick == rules.small_tick:
        return price_text(rules.tick)
    steps = {name: price_text(getattr(rules, name)) for name in ("tick", "small_tick", "small_up_to")}
    return gettext("%(tick)s (%(small_tick)s up to $%(small_up_to)s)") % steps


def session(bell: Bell) -> str:
    return f"{hour(bell.opens)}–{deadline(bell.closes)[-5:]}"


def session_facts(bell: Bell, rules: Rules) -> Facts:
    last_entry = bell.closes - timedelta(minutes=rules.given.last_entry_minutes)
    facts = []
    if bell.starts < bell.opens:
        facts.append((gettext("Pre-opening"), f"{hour(bell.starts)}–{hour(bell.opens)}"))
    facts.append((gettext("Session"), session(bell)))
    facts.append((gettext("Last at-close entry"), hour(last_entry)))
    if bell.closes < bell.ends:
        facts.append((gettext("After the close"), f"{hour(bell.closes)}–{hour(bell.ends)}"))
    return facts


def ticket_facts(bell: Bell, rules: Rules, limits: Limits) -> Facts:
    """Lists what an order must keep to."""
    filters = [
        (gettext("Price filter"), limits.filter_price_pct and f"±{whole(limits.filter_price_pct)}%"),
        (gettext("Most titles"), limits.filter_qty and whole(limits.filter_qty)),
        (gettext("Largest value"), limits.filter_value and f"${whole(limits.filter_value)}"),
    ]
    own = [(gettext("Session"), session(bell)), (gettext("Lot"), whole(rules.lot)), (gettext("Tick"), ticks(rules))]
    return own + [(label, text) for label, text in filters if text]


def yield_facts(pricing: Pricing, price: Decimal) -> Facts:
    rates = [(gettext("Yield"), pricing.yield_at(price))]
    if pricing.note.terms.is_floating:
        rates.append((gettext("Spread"), pricing.spread_at(price)))
    return [(label, NONE if rate is None else f"{rate}%") for label, rate in rates]


def cash_facts(pricing: Pricing | None, price: Decimal, qty: int) -> Facts:
    """Returns a trade's value, and for a CEBUR its rates, its accrued interest and the cash that will settle it."""
    value = centavos(qty * Fraction(price))
    valued = (gettext("Value"), pesos(scaled(value, 2)))
    if pricing is None:
        return [valued]
    accrued = None if pricing.obstacle else centavos(qty * pricing.exact_accrued)
    return [
        *yield_facts(pricing, price),
        (gettext("Clean price"), quoted_price(price, True)),
        valued,
        (gettext("Accrued interest"), NONE if accrued is None else pesos(scaled(accrued, 2))),
        (gettext("Total to settle"), NONE if accrued is None else pesos(scaled(value + accrued, 2))),
    ]


def result_facts(result: Result, outside_price: Decimal | None = None) -> Facts:
    """Returns what crossed, and each other thing that became of some of the titles."""
    price = f" @ {rate_text(outside_price)}" if outside_price else ""
    others = [
        (gettext("Bought from the book"), result.bought, price),
        (gettext("Sold to the book"), result.sold, price),
        (gettext("Cancelled for lack of the other side"), result.cancelled, ""),
        (gettext("In cancelled trades"), result.voided, ""),
    ]
    shown = [(label, whole(qty) + suffix) for label, qty, suffix in others if qty]
    return [(gettext("Titles crossed"), whole(result.crossed)), *shown]
