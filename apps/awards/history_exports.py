"""The history as CSV and XLSX, with the latest auction first."""

from decimal import Decimal

from django.utils.translation import gettext as _

from apps.awards.models import Result
from apps.awards.queries import history
from apps.core import downloads
from apps.core.calendar import day_of
from apps.core.downloads import File
from apps.core.money import rate_text
from apps.core.sheets.writing import Value
from apps.notes.rules.ratings import BANDS
from apps.participants.models import User


def _head_issue() -> list[str]:
    """A rate and a spread have a column each, so that no formula averages them together."""
    names = [_("Ticker"), "ISIN", _("Issuer"), _("Auction date"), _("Issue date"), _("Maturity date"), _("Term (days)")]
    names += [_("Ratings"), _("Rating band"), _("Currency"), _("Reference rate"), _("Spread (%)"), _("Rate (%)")]
    return [*names, f"{_('Issued')} (MXN)"]


def _describe_issue(result: Result) -> list[Value]:
    """Gives only what even a brief result states."""
    auction = result.auction
    rate = None if result.rate is None else Decimal(rate_text(result.rate))
    return [
        auction.ticker,
        auction.isin,
        auction.issuer.name,
        str(day_of(auction.opens_at)),
        str(auction.issue_date),
        str(auction.maturity_date),
        auction.days,
        auction.ratings,
        _(BANDS[auction.rating_band]),
        auction.currency,
        auction.get_reference_display(),
        rate if auction.reference else None,
        None if auction.reference else rate,
        result.amount_in_pesos,
    ]


def export_history(user: User, wanted: history.Wanted, extension: str) -> File:
    """Exports how a bidder did in each auction, or the results of a party's own auctions."""
    if user.is_bidder:
        more = [_("Bids"), _("Winning bids"), f"{_('Demand')} (MXN)", f"{_('Allocated')} (MXN)", f"{_('Hit rate')} (%)"]
        rows = [
            [*_describe_issue(hit.result), hit.bids, hit.winning_bids, hit.demand, hit.amount, hit.hit_rate]
            for hit in history.hits(user, wanted)[0]
            if hit.result
        ]
    else:
        more = [f"{_('Demand')} (MXN)", _("Bid-to-cover"), _("Bids"), _("Bidders")]
        rows = [
            [*_describe_issue(one), one.auction.sizing.value_face(one.demand), one.bid_to_cover, one.bids, one.bidders]
            for one in history.issues(user, wanted)
        ]
    return downloads.sheet("historial", extension, [*_head_issue(), *more], reversed(rows))
