from django.utils.translation import gettext as _

from apps.clearing.models import ReviewState
from apps.clearing.queries import reviews
from apps.core import downloads
from apps.core.calendar import local_text
from apps.core.downloads import File
from apps.core.money import scaled
from apps.core.sheets.writing import Value
from apps.exchange.models import Trade
from apps.participants.models import User


def cancelled_trades(user: User, extension: str) -> File:
    """What the exchange reports to the Comisión (5.089)."""

    def row(trade: Trade) -> list[Value]:
        review = min((one for one in trade.reviews.all() if one.state == ReviewState.CANCELLED), key=lambda one: one.id)
        cells: list[Value] = [trade.listing.venue.code, trade.listing.symbol, trade.number, local_text(trade.at)]
        cells += [trade.qty, trade.price, trade.buyer.name, trade.seller.name, local_text(trade.cancellation.at)]
        return [*cells, review.id, review.get_basis_display(), review.reason, scaled(review.fee, 2)]

    header = [_("Venue"), _("Symbol"), _("Trade"), _("When"), _("Quantity"), _("Price"), _("Buyer"), _("Seller")]
    header += [_("Cancelled"), _("Folio"), _("Grounds"), _("Reason"), _("Fee")]
    return downloads.sheet("operaciones canceladas", extension, header, map(row, reviews.cancelled_trades(user)))
