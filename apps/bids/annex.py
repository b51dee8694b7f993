"""The blank bid form of the Bases' annex, to print or to fill in and upload."""

from typing import NamedTuple

from django.utils.translation import gettext as _
from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.worksheet.worksheet import Worksheet

from apps.convocatorias import wording
from apps.convocatorias.models import Auction
from apps.core import downloads, pdf
from apps.core.downloads import File
from apps.core.sheets import writing

FORM_ROWS = 10
_WIDTHS = (10, 24, 22, 30, 16, 34)
_CHARACTERS_IN_A_LINE = 125


class _Form(NamedTuple):
    """Its wording, in the order in which it is laid out."""

    facts: wording.Facts
    sender: list[str]
    opening: str
    header: list[str]
    undertaking: str
    help: str
    signatory: list[str]


def _form(auction: Auction) -> _Form:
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
    advice = [
        _("Use one amount option for each bid."),
        _("Give your Código de Operación in the call or the e-mail, never on this form."),
        _("A bid counts from when the control desk keys it, which must be before the close."),
    ]
    return _Form(
        facts=[
            (_("Issuer"), auction.issuer.name),
            (_("Ticker"), auction.ticker),
            (_("Auction number"), str(auction.terms["number"])),
            *wording.offer(auction)[:2],
            (_("Bids are for"), wording.rate_kind(auction)),
            *wording.dates(auction),
            *wording.desk(),
        ],
        sender=[_("Participant"), _("Date of its syndication contract, if it has one"), _("Phone")],
        opening=opening % names,
        header=[
            _("Bid no."),
            _("Nominal amount (option 1)"),
            _("Percentage of the issue (option 2)"),
            _("Percentage and/or amount, the lesser (option 3)"),
            wording.rate_heading(auction),
            _("Client"),
        ],
        undertaking=undertaking % names,
        help=" ".join(advice),
        signatory=[_("Name of the authorised signatory"), _("Signature and date")],
    )


def blank_form(auction: Auction, extension: str) -> File:
    title, form = f"formato {auction}", _form(auction)
    if extension == "pdf":
        context = {"auction": auction, "rows": range(1, FORM_ROWS + 1), **form._asdict()}
        return downloads.named(title, "pdf", pdf.render("pdf/form.html", context))
    return downloads.named(title, "xlsx", _workbook(auction, form))


def _workbook(auction: Auction, form: _Form) -> bytes:
    book = Workbook()
    sheet = book.worksheets[0]
    title = [_("Bid form"), auction.ticker, *([_("Rehearsal")] if auction.is_rehearsal else [])]
    writing.put(sheet.cell(1, 1), " · ".join(title)).font = Font(bold=True, size=14)
    _paragraphs(sheet, [f"{label}: {value}" for label, value in form.facts])
    _paragraphs(sheet, [f"{label}: " for label in form.sender], is_blank=True)
    _paragraphs(sheet, [form.opening])
    _table(sheet, form.header)
    _paragraphs(sheet, [form.undertaking, form.help])
    _paragraphs(sheet, [f"{label}: " for label in form.signatory], is_blank=True)
    sheet.title, sheet.sheet_view.showGridLines = "cebur", False
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    return writing.saved(book)


def _paragraphs(sheet: Worksheet, texts: list[str], *, is_blank: bool = False) -> None:
    """Each is one cell across the page, so that what is typed after a label cannot be taken for a bid."""
    for row, text in enumerate(texts, sheet.max_row + 2):
        cell = writing.put(sheet.cell(row, 1), text)
        cell.alignment = Alignment(wrap_text=True)
        if is_blank:
            cell.border = Border(bottom=Side(style="thin"))
        sheet.merge_cells(start_row=row, end_row=row, start_column=1, end_column=len(_WIDTHS))
        # Excel does not fit a merged row to its text.
        sheet.row_dimensions[row].height = 26 if is_blank else 15 * (len(text) // _CHARACTERS_IN_A_LINE + 1)


def _table(sheet: Worksheet, header: list[str]) -> None:
    top, line = sheet.max_row + 2, Side(style="thin", color="999999")
    for column, (heading, width) in enumerate(zip(header, _WIDTHS, strict=True), 1):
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
