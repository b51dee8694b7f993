"""Turns a rate into a listing's price, for a trade that is made today."""

from dataclasses import replace
from decimal import Decimal

from apps.core import clock
from apps.core.money import scaled
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.exchange.models import Listing
from apps.exchange.queries import market
from apps.exchange.rules.rates import Rate, round_to_tick


def find_price(listing: Listing, rate: Rate, side: str = "") -> Decimal:
    """Its refusals name the field in which the rate was given."""
    pricing = market.pricing(listing, clock.today())
    if pricing is None:
        raise Refusal("not_a_note", _("Only a note can be traded by rate. Give a price."), attr=rate.kind)
    try:
        price = pricing.find_price(rate.figure, pricing.quoted_by if rate.kind == "rate" else rate.kind)
    except Refusal as refusal:
        refusal.problems = [replace(problem, attr=rate.kind) for problem in refusal.problems]
        raise
    return round_to_tick(price, scaled(market.rules_of(listing).tick, 4), side)
