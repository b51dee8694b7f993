"""A bid in words, the same on pages and in PDFs."""

from django.utils.translation import gettext as _

from apps.bids.models import Bid
from apps.bids.rules.entry import Offer
from apps.core.figures import whole


def describe_size(bid: Bid | Offer) -> str:
    """Says what a bid asks for: an amount, a percentage of the issue, or the lesser of both."""
    if not bid.percent:
        return whole(bid.amount)
    if not bid.amount:
        return _("%(percent)s%% of the issue") % {"percent": bid.percent}
    return _("lesser of %(percent)s%% and %(amount)s") % {"percent": bid.percent, "amount": whole(bid.amount)}
