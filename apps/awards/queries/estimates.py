from collections.abc import Sequence
from decimal import Decimal

from apps.awards.queries.books import reference_now
from apps.awards.queries.methods import build_method
from apps.awards.rules.prices import PER_BASIS_POINT, Method
from apps.bids.rules.entry import Offer, exposure
from apps.convocatorias.models import Auction, Basis
from apps.core.money import scaled, units
from apps.core.refusals import Refusal


def cash_if_filled(auction: Auction, offers: Sequence[Offer]) -> list[Decimal | None]:
    """Returns the pesos that each bid would cost if it won in full and set the issue's rate, on today's reference.

    A rate that gives no price has None. So has a non-competitive bid whose price there is nothing to guess from.
    """
    usual_bp = _guess_rate(auction)
    method = build_method(auction, reference_now(auction))
    rates = [usual_bp if offer.rate_bp is None else offer.rate_bp for offer in offers]
    return [
        None if rate_bp is None else _estimate(method, offer, rate_bp, auction.maximum)
        for offer, rate_bp in zip(offers, rates, strict=True)
    ]


def _guess_rate(auction: Auction) -> int | None:
    if auction.indicative_rate is not None:
        return units(auction.indicative_rate, 2)
    # A new note that bears the issue's rate sells at par, whatever that rate is.
    return 0 if auction.basis == Basis.YIELD and not auction.is_reopening else None


def _estimate(method: Method, offer: Offer, rate_bp: int, maximum: Decimal) -> Decimal | None:
    rate = rate_bp * PER_BASIS_POINT
    try:
        price = method.price(paid_rate=rate, issue_rate=rate)
    except Refusal:
        return None
    titles = method.sizing.convert_hundreds(exposure([offer], maximum))
    return scaled(method.cash([titles], price, rate)[0], 2)
