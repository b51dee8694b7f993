from collections.abc import Sequence
from decimal import Decimal

from apps.awards.queries.books import method_of, reference_now
from apps.awards.rules.prices import PER_BASIS_POINT
from apps.bids.rules.entry import Offer, exposure
from apps.convocatorias.models import Auction
from apps.core.money import scaled


def cash_if_filled(auction: Auction, offers: Sequence[Offer]) -> list[Decimal]:
    """Returns what each bid would cost if it won in full and set the issue's rate, on today's reference."""
    reference = reference_now(auction)
    method = method_of(auction, reference.rate if reference else None)
    found = []
    for offer in offers:
        rate = offer.rate_bp * PER_BASIS_POINT
        price = method.price(paid_rate=rate, issue_rate=rate)
        found.append(scaled(method.cash([exposure([offer], auction.maximum)], price)[0], 2))
    return found
