"""Puts a security on a venue, and takes it off. Whoever calls has authorised it."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Count

from apps.core import clock
from apps.core.money import rate_text
from apps.core.queries import bank_calendar
from apps.core.refusals import Conflict
from apps.core.refusals import translatable as _
from apps.custody.models import Cebur, Kind, Security
from apps.custody.queries import notes
from apps.exchange import letters
from apps.exchange.engine import commands
from apps.exchange.engine.units import read_price
from apps.exchange.models import Listing, Scope, Suspension, Venue
from apps.exchange.queries.market import rules_of, traders
from apps.exchange.rules.parameters import spelt_out
from apps.exchange.services import inbox, ranges
from apps.notifications.services import notify

SCHEME = ("auction_only", "call_seconds")


def lock_venues() -> list[Venue]:
    """Locks every venue, and so every listing and suspension. The engines then hear of changes in order."""
    return list(Venue.objects.order_by("id").select_for_update(no_key=True))


def is_held_back(listing: Listing) -> bool:
    standing = Suspension.objects.filter(lifted_at=None)
    session = standing.filter(scope=Scope.SESSION, venue_id=listing.venue_id)
    return (session | standing.filter(security_id=listing.security_id)).exists()


def scheme_of(listing: Listing) -> dict[str, Any]:
    """Returns a listing's terms for trading by auction only, a measure that every venue follows (5.075 V)."""
    own = listing.parameters
    return {name: own[name] for name in SCHEME if name in own} if own.get("auction_only") else {}


def _tell_of_listing(opened: Sequence[Listing], reference: Decimal) -> None:
    people = traders(*(one.venue_id for one in opened))
    ids = [one.id for one in opened]
    notify(people, letters.listed, listings=ids, what=opened[0].symbol, price=rate_text(reference))


def open_listing(venue: Venue, security: Security, reference: Decimal, **own: Any) -> Listing:
    """Lists a security on a venue, whose lock the caller holds. `own` may hold a name, a kind and parameters."""
    listing = _create_listing(venue, security, reference, **own)
    _tell_of_listing([listing], reference)
    return listing


def _create_listing(
    venue: Venue, security: Security, reference: Decimal, priced_on: date | None = None, **own: Any
) -> Listing:
    # A note whose load was undone gave up its ticker. Whatever takes the ticker also takes its place on the venue.
    earlier = venue.listings.filter(symbol=security.symbol).first()
    if earlier and not (earlier.is_delisted and earlier.security.symbol != earlier.symbol):
        raise Conflict("already_listed", _("This instrument is already listed."), attr="symbol")
    partitions = venue.partitions.annotate(load=Count("listings"))
    partition = earlier.partition if earlier else partitions.earliest("load", "number")
    terms = {"symbol": security.symbol, "name": security.name, "kind": security.kind, **own}
    listing = Listing(venue=venue, partition=partition, security=security, listed_on=clock.today(), **terms)
    listing.pk = earlier.pk if earlier else None
    if elsewhere := security.listings.filter(is_delisted=False).first():
        listing.parameters = listing.parameters | scheme_of(elsewhere)
    if cebur := Cebur.objects.filter(security=security).first():
        listing.face = notes.find_traded_face(cebur, listing.listed_on, bank_calendar()) or None
    with inbox.engine_checks():
        read_price(f"{reference:f}", "reference")
        spelt = spelt_out(rules_of(listing))
    listing.save()
    inbox.send(partition.id, commands.List(f"{reference:f}", parameters=spelt, symbol=listing.symbol))
    if cebur and listing.kind == Kind.CEBUR:
        listing.first_rate = ranges.find_rate(listing, reference, priced_on or listing.listed_on)
        ranges.send_ranges(listing)
    if is_held_back(listing):
        inbox.send(partition.id, commands.Phase("suspended", symbol=listing.symbol))
    return listing


def list_everywhere(
    security: Security, reference: Decimal, first: Venue | None = None, *, priced_on: date | None = None
) -> None:
    """Lists a security on each venue that lacks it, starting with the one whose close is to count.

    A note's `reference` is a price for settlement on `priced_on`, by default today.
    """
    venues = sorted(lock_venues(), key=lambda venue: venue != first)
    lacking = [venue for venue in venues if not venue.listings.filter(security=security).exists()]
    if opened := [_create_listing(venue, security, reference, priced_on) for venue in lacking]:
        _tell_of_listing(opened, reference)


def delist(security: Security) -> None:
    """Takes a security off every venue, and lifts its suspension. A repeat changes nothing."""
    listed = security.listings.filter(is_delisted=False)
    if listed.exists():
        lock_venues()
        for listing in listed:
            inbox.send(listing.partition_id, commands.Delist(symbol=listing.symbol))
        listed.update(is_delisted=True)
        Suspension.objects.filter(security=security, lifted_at=None).update(lifted_at=clock.now())
