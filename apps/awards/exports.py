"""Books, results, the settlement list and a firm's day as CSV and XLSX."""

from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from apps.awards.queries import allotments, clients, results
from apps.awards.wording import name_status
from apps.bids.models import Bid, Channel
from apps.bids.rules.entry import Offer
from apps.convocatorias import wording
from apps.convocatorias.models import Auction
from apps.core import downloads
from apps.core.calendar import day_of
from apps.core.downloads import File
from apps.core.figures import stamp
from apps.core.sheets.writing import Value
from apps.participants.models import User

_NOTHING = Decimal("0.00")


def _name_unit(heading: str, unit: str) -> str:
    """A column that names no unit is in pesos, as programs that read these files expect."""
    return heading if unit == "MXN" else f"{heading} ({unit})"


def _rate_cell(offer: Offer) -> Value:
    return offer.quote if offer.rate is None else offer.rate


def _head_price_and_cash(auction: Auction) -> list[str]:
    cash = _("Cash due") if auction.currency == "MXN" else f"{_('Cash due')} (MXN)"
    return [_name_unit(_("Price"), auction.currency), cash]


def book(user: User, auction: Auction, extension: str) -> File:
    """Exports the bids that the user may see, with their awards once there are any. `cebur allocate` reads it back."""
    header = [_("Folio"), _("Bidder"), _("Client"), _name_unit(_("Amount"), auction.amount_unit), _("Percent")]
    header += [wording.rate_heading(auction), _("Received"), _("Channel"), _("Struck out")]
    if auction.is_decided:
        header += [_name_unit(_("Allocated"), auction.currency), *_head_price_and_cash(auction)]
    # Read before `own`, which would otherwise lack a bid that arrives in between.
    rows = list(results.awarded_bids(user, auction))
    own = allotments.identify_bids(user, auction) if user.is_bidder else {}
    if user.is_bidder:
        header += [_("Your reference"), _("In your register")]
    shows_trims = auction.is_decided and auction.cap_percent is not None
    if shows_trims:
        header.append(_("Trimmed by the cap"))
    channels = {channel.value: str(channel.label) for channel in Channel}

    def row(bid: Bid) -> list[Value]:
        strike = getattr(bid, "strike", None)
        award = getattr(bid, "award", None)
        client = own[bid.folio].text if bid.folio in own else bid.client
        cells: list[Value] = [
            bid.folio,
            bid.submission.bidder_name,
            client,
            bid.amount,
            bid.percent,
            _rate_cell(bid.offer),
        ]
        cells += [f"{day_of(bid.received_at)} {stamp(bid.received_at)}", channels[bid.submission.channel]]
        cells.append(strike.reason if strike else "")
        if award:
            cells += [award.amount, round(award.price, auction.price_decimals), award.cash]
        elif auction.is_decided:
            cells += [_NOTHING, None, _NOTHING]
        if user.is_bidder:
            entry = own[bid.folio].client
            cells += [bid.reference, entry.label if entry.id else ""]
        if shows_trims:
            cells.append(_("Yes") if hasattr(bid, "trim") else "")
        return cells

    return downloads.sheet(f"posturas {auction}", extension, header, map(row, rows))


def settlement(user: User, auction: Auction, extension: str) -> File:
    header = [_("Participant"), _("Client"), _("Titles"), _name_unit(_("Amount"), auction.currency)]
    header += [*_head_price_and_cash(auction), _("Settlement date")]
    rows: list[list[Value]] = [
        [
            payment.participant,
            payment.account,
            payment.holding.titles,
            payment.holding.amount,
            round(payment.holding.price, auction.price_decimals),
            payment.holding.cash,
            str(auction.settlement_date),
        ]
        for payment in clients.settlement(user, auction)
    ]
    return downloads.sheet(f"liquidacion {auction}", extension, header, rows)


def firm_day(user: User, day: date, extension: str, *, only_won: bool) -> File:
    header = [_("Ticker"), _("ISIN"), _("Folio"), _("Your reference"), _("Client"), _("Contract"), _("RFC")]
    header += [_("Result"), _("Rate"), _("Titles"), _("Currency"), _("Price"), f"{_('Cash due')} (MXN)"]
    header.append(_("Settlement date"))
    rows: list[list[Value]] = [
        [
            auction.ticker,
            auction.isin,
            one.folio,
            one.reference,
            one.client.name,
            one.client.contract,
            one.client.rfc,
            name_status(one.status),
            _rate_cell(one.offer),
            one.titles,
            auction.currency,
            None if one.price is None else round(one.price, auction.price_decimals),
            one.cash,
            str(auction.settlement_date) if one.titles else "",
        ]
        for auction, one in allotments.list_day(user, day, only_won=only_won)
    ]
    return downloads.sheet(f"asignaciones {day}", extension, header, rows)
