"""The blank bid form of the Bases' annex, to print or to fill in and upload."""

from apps.bids.annex_wording import FORM_ROWS, form_of
from apps.convocatorias.models import Auction
from apps.core import downloads, pdf
from apps.core.downloads import File


def blank_form(auction: Auction, extension: str) -> File:
    title = f"formato {auction}"
    form = form_of(auction)
    if extension == "pdf":
        context = {"auction": auction, "rows": range(1, FORM_ROWS + 1), **form._asdict()}
        return downloads.named(title, "pdf", pdf.render("pdf/form.html", context))
    from apps.bids.annex_sheet import workbook  # Most processes never need openpyxl, which is slow to import.

    return downloads.named(title, "xlsx", workbook(auction, form))
