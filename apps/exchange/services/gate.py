"""What stands between a member and the engine: its standing, its pace, the hours and the filters (5.074)."""

from collections.abc import Collection, Mapping
from datetime import datetime
from decimal import Decimal

from apps.core import clock, sql
from apps.core.calendar import day_of
from apps.core.refusals import Conflict, Forbidden, Refusal
from apps.core.refusals import translatable as _
from apps.custody.queries.notes import Pricing
from apps.exchange.models import Listing, Membership
from apps.exchange.queries import market, supervision
from apps.exchange.rules.limits import Limits, check_filters
from apps.exchange.services import inbox
from apps.participants.models import User

# It also locks the row, so that a suspension waits for this command and then cancels it.
_COUNT = """
    UPDATE exchange_membership SET
        messages = CASE WHEN second = now.second_now THEN messages ELSE 0 END + %s, second = now.second_now
    FROM (SELECT date_trunc('second', cebur_now()) AS second_now) AS now
    WHERE id = %s RETURNING messages, is_suspended
"""


class TooFast(Refusal):
    status = 429


def _refuse_suspended() -> None:
    raise Conflict("member_suspended", _("The exchange has suspended your organisation on this venue."))


def require_member(by: User, listing: Listing) -> Membership:
    membership = market.membership(by, listing.venue_id)
    if membership is None:
        raise Forbidden("not_a_member", _("Your organisation is not an active member of this venue."))
    if membership.is_suspended:
        _refuse_suspended()
    return membership


def require_purpose(membership: Membership, short_for: str | None) -> None:
    """Refuses a false claim to be a market maker, whose short sales are exempt from a ban (5.050)."""
    if short_for == "market_maker" and not membership.is_market_maker:
        message = _("The exchange has not registered your organisation as a market maker.")
        raise Refusal("not_a_market_maker", message, attr="short")


def _check_note(listing: Listing, pricing: Pricing) -> None:
    """Refuses a note whose trade could not be priced, or whose book has yet to follow a repayment."""
    if not pricing.face:
        raise inbox.refusal("delisted")
    if pricing.face != (listing.face or pricing.note.terms.face_value):
        raise Conflict("being_adjusted", _("Its price is being adjusted for a repayment. Try again in a moment."))
    pricing.require_fixing()


class Filter:
    """A listing's standing, hours and limits, read once for any number of orders sent at one moment."""

    def __init__(self, listing: Listing, now: datetime, hours_on: supervision.HoursOn | None = None) -> None:
        if listing.is_delisted:
            raise inbox.refusal("delisted")
        hours = (hours_on or supervision.hours_on)(day_of(now)).get((listing.venue_id, listing.kind))
        if hours and not hours.admits(now):
            raise Conflict("special_hours", _("This kind of security has special hours today, and takes no order now."))
        if pricing := market.pricing(listing, day_of(now)):
            _check_note(listing, pricing)
        self.listing = listing
        self.now = now
        self.limits = market.limits_of(listing)

    def check(self, *, qty: int, prices: Mapping[str, Decimal | None]) -> None:
        given = {name: price for name, price in prices.items() if price}
        check_filters(self.limits, qty=qty, prices=given, last=market.Board.of(self.listing).last)


def check(listing: Listing, *, qty: int, prices: Mapping[str, Decimal | None] | None) -> None:
    """Checks a listing's standing and hours, and the filters. A trade with no `prices` has limits of its own."""
    found = Filter(listing, clock.now())
    if prices is not None:
        found.check(qty=qty, prices=prices)


def check_phase(listing: Listing, phases: Collection[str]) -> None:
    """Refuses what the book would refuse in its present phase. It is for a review, as the engine has the last word."""
    phase = market.Board.of(listing).quote.get("phase")
    if phase and phase not in phases:
        raise inbox.refusal({"suspended": "suspended", "closed": "market_closed"}.get(phase, "not_in_phase"))


def count_message(membership: Membership, listing: Listing) -> None:
    """Counts a message against the member's pace. Cancels are never counted, so a member can always get out."""
    check_pace(membership, market.limits_of(listing), add_messages(membership, 1))


def add_messages(membership: Membership, count: int) -> int:
    """Returns how many it has now sent in this second. The member stays locked until the commit."""
    [(messages, is_suspended)] = sql.fetch(_COUNT, [count, membership.id])
    if is_suspended:
        _refuse_suspended()
    return messages


def check_pace(membership: Membership, limits: Limits, messages: int) -> None:
    own = membership.messages_per_second
    if 0 < (most := limits.messages_per_second if own is None else own) < messages:
        raise TooFast("too_fast", _("Your limit is %(most)s messages a second. Send this one again."), most=most)
