"""The blank bid form as a workbook."""

from django.utils.translation import gettext as _
from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.worksheet.worksheet import Worksheet

from apps.bids.annex_wording import FORM_ROWS, Form
from apps.convocatorias.models import Auction
from apps.core.sheets import writing

_WIDTHS = (10, 24, 22, 30, 16, 34)
_CHARACTERS_IN_A_LINE = 125


def workbook(auction: Auction, form: Form) -> bytes:
    book = Workbook()
    sheet = book.worksheets[0]
    title = [_("Bid form"), auction.ticker]
    if auction.is_rehearsal:
        title.append(_("Rehearsal"))
    writing.put(sheet.cell(1, 1), " · ".join(title)).font = Font(bold=True, size=14)
    _paragraphs(sheet, [f"{label}: {value}" for label, value in form.facts])
    _paragraphs(sheet, [f"{label}: " for label in form.sender], is_blank=True)
    _paragraphs(sheet, [form.opening])
    _table(sheet, form.header)
    _paragraphs(sheet, [form.undertaking, form.help])
    _paragraphs(sheet, [f"{label}: " for label in form.signatory], is_blank=True)
    sheet.title = "cebur"
    sheet.sheet_view.showGridLines = False
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    return writing.saved(book)


def _paragraphs(sheet: Worksheet, texts: list[str], *, is_blank: bool = False) -> None:
    """Appends lines of text.

    Each is one cell across the page, so that what is typed after a label cannot be taken for a bid.
    """
    for row, text in enumerate(texts, sheet.max_row + 2):
        cell = writing.put(sheet.cell(row, 1), text)
        cell.alignment = Alignment(wrap_text=True)
        if is_blank:
            cell.border = Border(bottom=Side(style="thin"))
        sheet.merge_cells(start_row=row, end_row=row, start_column=1, end_column=len(_WIDTHS))
        # Excel does not fit a merged row to its text.
        sheet.row_dimensions[row].height = 26 if is_blank else 15 * (len(text) // _CHARACTERS_IN_A_LINE + 1)


def _table(sheet: Worksheet, header: list[str]) -> None:
    top = sheet.max_row + 2
    line = Side(style="thin", color="999999")
    for column, (heading, width) in enumerate(zip(header, _WIDTHS, strict=True), 1):
        cell = writing.put(sheet.cell(top, column), heading)
        cell.font = Font(bold=True)
        cell.fill = PatternFill("solid", fgColor="E6EEF0")
        cell.alignment = Alignment(wrap_text=True, vertical="center")
        sheet.column_dimensions[cell.column_letter].width = width
        for row in range(top, top + FORM_ROWS + 1):
            sheet.cell(row, column).border = Border(left=line, right=line, top=line, bottom=line)
    sheet.row_dimensions[top].height = 34
    for number in range(1, FORM_ROWS + 1):
        sheet.cell(top + number, 1, number)
        sheet.cell(top + number, 2).number_format = "#,##0.00"
