"""The receipt, and the blank form of the Bases' annex."""

from django.http import Http404
from django.utils.translation import gettext as _
from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side

from apps.bids.models import Evidence, Submission
from apps.bids.queries.bids import bids_of
from apps.bids.queries.receipts import signed_receipt
from apps.convocatorias import wording
from apps.convocatorias.models import Auction
from apps.core import downloads, pdf
from apps.core.downloads import File
from apps.core.sheets import writing

FORM_ROWS = 10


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


def _form_facts(auction: Auction) -> wording.Facts:
    return [
        (_("Issuer"), auction.issuer.name),
        (_("Ticker"), auction.ticker),
        (_("Auction number"), str(auction.terms["number"])),
        (_("Coordinator"), auction.coordinator.name),
        *wording.offer(auction)[:2],
        (_("Bids are for"), wording.rate_kind(auction)),
        *wording.dates(auction),
        *wording.desk(),
    ]


def _form_header(auction: Auction) -> list[str]:
    return [
        _("Bid no."),
        _("Nominal amount (option 1)"),
        _("Percentage of the issue (option 2)"),
        _("Percentage and/or amount, the lesser (option 3)"),
        wording.rate_heading(auction),
        _("Client"),
    ]


def blank_form(auction: Auction, extension: str) -> File:
    title, facts, header = f"formato {auction}", _form_facts(auction), _form_header(auction)
    if extension == "pdf":
        context = {"auction": auction, "facts": facts, "header": header, "rows": range(1, FORM_ROWS + 1)}
        return downloads.named(title, "pdf", pdf.render("pdf/form.html", context))
    return downloads.named(title, "xlsx", _form_workbook(auction, facts, header))


def _form_workbook(auction: Auction, facts: wording.Facts, header: list[str]) -> bytes:
    book = Workbook()
    sheet = book.worksheets[0]
    sheet.title = "cebur"
    title = [_("Bid form"), auction.ticker, *([_("Rehearsal")] if auction.is_rehearsal else [])]
    writing.put(sheet.cell(1, 1), " · ".join(title)).font = Font(bold=True, size=14)
    for row, (label, value) in enumerate(facts, 3):
        writing.put(sheet.cell(row, 1), f"{label}: {value}")
    top, line = len(facts) + 4, Side(style="thin", color="999999")
    for column, (heading, width) in enumerate(zip(header, (10, 24, 22, 30, 16, 34), strict=True), 1):
        cell = writing.put(sheet.cell(top, column), heading)
        cell.font, cell.fill = Font(bold=True), PatternFill("solid", fgColor="E6EEF0")
        cell.alignment = Alignment(wrap_text=True, vertical="center")
        sheet.column_dimensions[cell.column_letter].width = width
        for row in range(top, top + FORM_ROWS + 1):
            sheet.cell(row, column).border = Border(left=line, right=line, top=line, bottom=line)
    sheet.row_dimensions[top].height = 34
    for number in range(1, FORM_ROWS + 1):
        sheet.cell(top + number, 1, number)
        sheet.cell(top + number, 2).number_format = "#,##0.00"
    closing = [_("Each bid is independent of the others, firm and irrevocable."), _("Name and signature:")]
    for place, text in enumerate(closing, 1):
        writing.put(sheet.cell(top + FORM_ROWS + 2 * place, 1), text)
    sheet.page_setup.orientation = "landscape"
    return writing.saved(book)
