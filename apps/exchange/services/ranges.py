"""Turns a note's ranges from basis points into prices, each day.

A note's price drifts as it nears maturity, so the ranges are centred on today's price for the rate that it last had.
"""

from contextlib import suppress
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import QuerySet

from apps.core import clock
from apps.core.calendar import at, day_of
from apps.core.queries import bank_calendar
from apps.core.refusals import Refusal
from apps.core.sweeps import each
from apps.custody.queries.notes import Pricing, load_note
from apps.exchange.engine import commands
from apps.exchange.models import Kind, Listing, Trade
from apps.exchange.queries import market
from apps.exchange.services import inbox

# So that midnight's work does not hold up the sweeps that follow this one.
MOST_AT_ONCE = 50
_PLACE = Decimal("0.0001")


def sweep() -> None:
    notes = Listing.objects.filter(kind=Kind.CEBUR, is_delisted=False, security__note__isnull=False)
    each(notes.exclude(ranged_on=clock.today()).values_list("id", flat=True)[:MOST_AT_ONCE], _renew)


def outdate(listings: QuerySet[Listing]) -> None:
    listings.exclude(ranged_on=None).update(ranged_on=None)


@transaction.atomic
def _renew(listing_id: int) -> None:
    listing = Listing.objects.select_for_update(no_key=True, of=["self"]).select_related("venue").get(id=listing_id)
    if listing.is_delisted:
        return
    if listing.first_rate is None and (quote := market.Board.of(listing).quote):
        # It was listed before there were such ranges. Unless it has traded, its book still has its first price.
        adjusted = listing.face_changed_at
        day = bank_calendar().shift(day_of(adjusted), 1) if adjusted else listing.listed_on
        listing.first_rate = find_rate(listing, Decimal(quote["reference"]), day)
    send_ranges(listing)


def find_rate(listing: Listing, price: Decimal, settles_on: date) -> Decimal | None:
    pricing = Pricing(load_note(listing.security.note, bank_calendar(), since=settles_on), settles_on)
    return pricing.spread_at(price) if pricing.note.terms.is_floating else pricing.yield_at(price)


def find_last_rate(listing: Listing, today: date) -> Decimal | None:
    """Returns the rate of the note's last price before today, on any venue."""
    standing = Trade.objects.filter(sets_price=True, cancellation=None, at__lt=at(today, 0)).order_by("-number")
    lasts = [standing.filter(listing=book).first() for book in listing.security.listings.all()]
    last = max(filter(None, lasts), key=lambda trade: trade.at, default=None)
    if last is None:
        return listing.first_rate
    return find_rate(listing, last.price, bank_calendar().shift(day_of(last.at), 1))


def send_ranges(listing: Listing) -> None:
    """Tells a note's book its ranges for today. The caller holds the listing's lock, or has just made it."""
    today = clock.today()
    pricing = market.pricing(listing, today)
    assert pricing
    limits = market.limits_of(listing)
    # A percentage that the operator gave this very listing stays in force.
    points = {
        name: basis_points / 100
        for name, basis_points in (("static", limits.note_static_bp), ("dynamic", limits.note_dynamic_bp))
        if basis_points and f"{name}_pct" not in listing.parameters
    }
    centre, gaps = _work_out(pricing, find_last_rate(listing, today), points)
    spelt = {name: tuple(_spell(gap) for gap in pair) for name, pair in gaps.items()}
    command = commands.Ranges(centre=_spell(centre) if centre else None, symbol=listing.symbol, **spelt)  # type: ignore[arg-type]
    inbox.send(listing.partition_id, command)
    listing.ranged_on = today
    listing.save(update_fields=["ranged_on", "first_rate"])


def _work_out(
    pricing: Pricing, rate: Decimal | None, points: dict[str, Decimal]
) -> tuple[Decimal | None, dict[str, tuple[Decimal, Decimal]]]:
    """Returns the centre, and how far below and above it each range reaches."""
    if rate is not None:
        with suppress(Refusal):
            centre = pricing.find_price(rate)
            return centre, {
                name: (centre - pricing.find_price(rate + far), pricing.find_price(rate - far) - centre)
                for name, far in points.items()
            }
    # It lacks a reference value today. A price moves by no more than the rate times the years that are left.
    years = Decimal((pricing.redeemed_on - pricing.settles_on).days) / 360
    face = pricing.face * (pricing.note.find_unit(pricing.settles_on) or 1)
    return None, {name: (face * years * far / 100,) * 2 for name, far in points.items()}


def _spell(price: Decimal) -> str:
    return f"{max(_PLACE, price.quantize(_PLACE)):f}"
