from collections.abc import Sequence
from decimal import Decimal

from apps.awards.queries.books import reference_now
from apps.awards.queries.methods import build_method
from apps.awards.rules.prices import PER_BASIS_POINT, Method
from apps.bids.rules.entry import Offer, exposure
from apps.convocatorias.models import Auction
from apps.core.money import scaled
from apps.core.refusals import Refusal


def cash_if_filled(auction: Auction, offers: Sequence[Offer]) -> list[Decimal | None]:
    """Returns the pesos that each bid would cost if it won in full and set the issue's rate, on today's reference.

    A rate that gives no price has None.
    """
    method = build_method(auction, reference_now(auction))
    return [_estimate(method, offer, auction.maximum) for offer in offers]


def _estimate(method: Method, offer: Offer, maximum: Decimal) -> Decimal | None:
    rate = offer.rate_bp * PER_BASIS_POINT
    try:
        price = method.price(paid_rate=rate, issue_rate=rate)
    except Refusal:
        return None
    titles = method.sizing.convert_hundreds(exposure([offer], maximum))
    return scaled(method.cash([titles], price, rate)[0], 2)
