"""What the blank bid form says, on paper and in a workbook alike."""

from typing import NamedTuple

from django.utils.translation import gettext as _

from apps.convocatorias import wording
from apps.convocatorias.models import Auction

FORM_ROWS = 10


class Form(NamedTuple):
    """Its wording, in the order in which it is laid out."""

    facts: wording.Facts
    sender: list[str]
    opening: str
    header: list[str]
    undertaking: str
    help: str
    signatory: list[str]


def form_of(auction: Auction) -> Form:
    names = {"coordinator": auction.coordinator.name, "ticker": auction.ticker}
    opening = _(
        "On behalf of the participant named here, I submit to %(coordinator)s "
        "these firm and irrevocable bids to buy %(ticker)s."
    )
    undertaking = _(
        "Each bid stands alone: neither its amount nor its rate accumulates with another's. "
        "Rates are annual, over 360 days. The participant accepts the Bases and the convocatoria, "
        "and undertakes irrevocably to buy from %(coordinator)s the titles that these bids are awarded. "
        "The person who signs has the power to bind it."
    )
    unit = "" if auction.currency == "MXN" else f" ({auction.amount_unit})"
    advice = [
        _("Use one amount option for each bid."),
        _("Give your Código de Operación in the call or the e-mail, never on this form."),
        _("A bid counts from when the control desk keys it, which must be before the close."),
    ]
    if auction.noncompetitive_percent:
        advice.insert(1, _("For a non-competitive bid, give an amount and write NC as its rate."))
    return Form(
        facts=[
            (_("Issuer"), auction.issuer.name),
            (_("Ticker"), auction.ticker),
            (_("Auction number"), str(auction.terms["number"])),
            *wording.offer(auction)[:2],
            (_("Bids are for"), wording.rate_kind(auction)),
            *wording.dates(auction)[:5],
            *wording.desk(),
        ],
        sender=[_("Participant"), _("Date of its syndication contract, if it has one"), _("Phone")],
        opening=opening % names,
        header=[
            _("Bid no."),
            _("Nominal amount (option 1)") + unit,
            _("Percentage of the issue (option 2)"),
            _("Percentage and/or amount, the lesser (option 3)") + unit,
            wording.rate_heading(auction),
            _("Client"),
        ],
        undertaking=undertaking % names,
        help=" ".join(advice),
        signatory=[_("Name of the authorised signatory"), _("Signature and date")],
    )
