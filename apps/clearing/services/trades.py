"""Gives each trade its settlement, for the next business day."""

from contextlib import suppress
from datetime import date
from fractions import Fraction
from functools import cache

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.db.models.functions import Coalesce

from apps.clearing.models import Cursor
from apps.clearing.rules.sources import source_of
from apps.core.calendar import day_of
from apps.core.money import centavos, divide_half_up, rate_text, units
from apps.core.queries import bank_calendar
from apps.core.sweeps import each
from apps.custody.models import Movement
from apps.custody.queries import notes
from apps.custody.services import ledger, settlement
from apps.custody.services.settlement import Instruction
from apps.exchange.models import Listing, Trade
from apps.rates.rules.market import MissingValue

BATCH = 5000


def _find_uncleared_listings(listings: QuerySet[Listing]) -> QuerySet[Listing, int]:
    newer = Trade.objects.filter(listing=OuterRef("id"), number__gt=OuterRef("reached"))
    return listings.annotate(reached=Coalesce("cleared__number", 0)).filter(Exists(newer)).values_list("id", flat=True)


def sweep() -> None:
    each(_find_uncleared_listings(Listing.objects.all()), _clear_unless_waiting)


def _clear_unless_waiting(listing_id: int) -> None:
    # The note's own sweep alerts the desk.
    with suppress(MissingValue):
        clear_listing(listing_id)


def catch_up(listings: QuerySet[Listing]) -> None:
    """Clears every trade there is, for whoever holds the whole ledger's lock.

    It raises `MissingValue` if a trade's accrued interest waits for a reference value.
    """
    for listing_id in list(_find_uncleared_listings(listings)):
        clear_listing(listing_id)


def clear_listing(listing_id: int) -> None:
    while _clear_some(listing_id) == BATCH:
        pass


@transaction.atomic
def _clear_some(listing_id: int) -> int:
    ledger.lock()
    cursor, _is_new = Cursor.objects.select_for_update().get_or_create(listing_id=listing_id)
    listing = Listing.objects.select_related("venue").get(id=listing_id)
    calendar = bank_calendar()
    following = listing.trades.filter(number__gt=cursor.number).order_by("number")
    trades = list(following.values_list("id", "number", "at", "qty", "price", "seller", "buyer")[:BATCH])
    if not trades:
        return 0
    accounts = {member: ledger.own_account(member).id for member in sorted({m for row in trades for m in row[-2:]})}

    @cache
    def find_date_and_accrued(day: date) -> tuple[date, Fraction]:
        pricing = notes.pricing(listing.security_id, day, calendar)
        return calendar.shift(day, 1), pricing.exact_accrued if pricing else Fraction(0)

    instructions = []
    for trade_id, number, at, qty, price, seller, buyer in trades:
        due_on, accrued = find_date_and_accrued(day_of(at))
        cash = divide_half_up(qty * units(price, 4), 100) + (centavos(qty * accrued) if accrued else 0)
        memo = f"{listing.symbol} @ {rate_text(price)} · {listing.venue.code} #{number}"
        instructions.append(
            Instruction(
                source=source_of(trade_id),
                line=0,
                kind=Movement.TRADE,
                memo=memo,
                seller_id=accounts[seller],
                buyer_id=accounts[buyer],
                security_id=listing.security_id,
                titles=qty,
                cash=cash,
                owned_from=due_on,
                due_on=due_on,
                traded_on=day_of(at),
            )
        )
    # Last, since a brokerage takes no instruction while its account is locked.
    ledger.lock(*accounts.values())
    settlement.instruct(instructions)
    Cursor.objects.filter(listing_id=listing_id).update(number=trades[-1][1])
    return len(trades)
