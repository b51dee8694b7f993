"""Gives the allocation what an auction is priced on: the market as it stands, or as the result stored it."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from apps.awards.models import Result
from apps.awards.rules.conditions_text import read_conditions
from apps.awards.rules.prices import Method
from apps.convocatorias.models import Auction, Pricing
from apps.convocatorias.queries.notes import load_auctioned_note
from apps.core.calendar import FIRST_DAY
from apps.notes.rules.conditions import capture_conditions
from apps.rates.models import ReferenceRate


def _build_by_bases(auction: Auction, reference_rate: Decimal | None) -> Method:
    return Method(
        auction.mode,
        auction.tie,
        auction.basis,
        auction.days,
        reference_rate or Decimal(0),
        auction.price_decimals,
        sizing=auction.sizing,
        settlement_udi=auction.settlement_udi,
        cap_percent=auction.cap_percent,
        noncompetitive_percent=auction.noncompetitive_percent,
    )


def build_method(auction: Auction, reference: ReferenceRate | None) -> Method:
    """Returns the method on today's calendar, and on the values up to this one of the reference."""
    method = _build_by_bases(auction, reference.rate if reference else None)
    if auction.pricing != Pricing.COUPONS:
        return method
    known_until: date = reference.day if reference else FIRST_DAY
    conditions = capture_conditions(
        load_auctioned_note(auction),
        settles_on=auction.settlement_date,
        known_until=known_until,
        is_reopening=auction.is_reopening,
    )
    return replace(method, conditions=conditions)


def restore_method(result: Result) -> Method:
    """Returns the method that the decision used, whatever value or holiday has changed since."""
    auction = result.auction
    method = _build_by_bases(auction, result.reference_rate)
    if result.conditions is None:
        return method
    conditions = read_conditions(
        result.conditions, auction.note_terms, settles_on=auction.settlement_date, is_reopening=auction.is_reopening
    )
    return replace(method, conditions=conditions)
