"""A receipt, and the evidence behind it, as files."""

from django.http import Http404

from apps.bids.annex import FORM_ROWS as FORM_ROWS
from apps.bids.annex import blank_form as blank_form
from apps.bids.models import Evidence, Submission
from apps.bids.queries.bids import bids_of
from apps.bids.queries.receipts import signed_receipt
from apps.convocatorias import wording
from apps.core import downloads, pdf
from apps.core.downloads import File


def receipt(submission: Submission, extension: str) -> File:
    signed, auction = signed_receipt(submission), submission.auction
    title = f"acuse {auction} folio {submission.first_folio}"
    if extension == "json":
        return downloads.document(title, signed)
    if extension != "pdf":
        raise Http404
    context = {
        "auction": auction,
        "submission": submission,
        "bids": list(bids_of(submission)),
        "signed": signed,
        "rate_kind": wording.rate_kind(auction),
        "rate_heading": wording.rate_heading(auction),
    }
    return downloads.named(title, "pdf", pdf.render("pdf/receipt.html", context))


def evidence(submission: Submission) -> File:
    """Always a download, whatever it claims to be."""
    if (found := Evidence.objects.filter(submission=submission).first()) is None:
        raise Http404
    return File(found.name, bytes(found.content))
