"""A receipt, and the evidence behind it, as files."""

import textwrap
from typing import NamedTuple

from django.http import Http404
from django.utils.translation import gettext as _

from apps.bids.models import Bid, Evidence, Submission
from apps.bids.queries.bids import bids_of
from apps.bids.queries.receipts import signed_receipt
from apps.convocatorias import wording
from apps.convocatorias.models import Auction
from apps.core import downloads, pdf
from apps.core.downloads import File
from apps.core.figures import whole

# A table takes about five times as long to typeset as plain lines, and PDFs are made one at a time.
MOST_IN_A_TABLE = 30
_LINE = "{:>7} {:>18} {:>4} {:>14}  {}"
_CLIENT_WIDTH = 60
_LINES_IN_A_BLOCK = 10


class Listing(NamedTuple):
    heading: str
    blocks: list[str]


def receipt(submission: Submission, extension: str, *, is_own: bool) -> File:
    """Builds a receipt. Only the firm's own PDF has its references and says who released it."""
    signed = signed_receipt(submission)
    auction = submission.auction
    title = f"acuse {auction} folio {submission.first_folio}"
    if extension == "json":
        return downloads.document(title, signed)
    if extension != "pdf":
        raise Http404
    bids = list(bids_of(submission))
    context = {
        "auction": auction,
        "submission": submission,
        "bids": bids,
        "is_own": is_own,
        "has_references": is_own and any(bid.reference for bid in bids),
        "listing": _list_in_lines(bids, auction, is_own=is_own) if len(bids) > MOST_IN_A_TABLE else None,
        "signed": signed,
        "rate_kind": wording.rate_kind(auction),
        "rate_heading": wording.rate_heading(auction),
    }
    return downloads.named(title, "pdf", pdf.render("pdf/receipt.html", context))


def _list_in_lines(bids: list[Bid], auction: Auction, *, is_own: bool) -> Listing:
    lines = []
    for bid in bids:
        client = bid.client or _("Own account")
        if is_own and bid.reference:
            client += f" · {bid.reference}"
        first, *rest = textwrap.wrap(client, _CLIENT_WIDTH)
        amount = whole(bid.amount) if bid.amount else ""
        lines.append(_LINE.format(bid.folio, amount, bid.percent or "", bid.quote, first))
        lines += [_LINE.format("", "", "", "", part) for part in rest]
    blocks = ["\n".join(lines[start : start + _LINES_IN_A_BLOCK]) for start in range(0, len(lines), _LINES_IN_A_BLOCK)]
    amount_heading = f"{_('Amount')} ({auction.amount_unit})"
    return Listing(_LINE.format(_("Folio"), amount_heading, "%", wording.rate_heading(auction), _("Client")), blocks)


def evidence(submission: Submission) -> File:
    """Returns the file that the desk attached. Always a download, whatever it claims to be."""
    if (found := Evidence.objects.filter(submission=submission).first()) is None:
        raise Http404
    return File(found.name, bytes(found.content))
