"""A sheet of reference rates is previewed, and only then stored."""

import base64

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.core.acting import Data, take_step
from apps.core.forms import SheetForm, posted
from apps.core.pages import form_page
from apps.core.refusals import Refusal
from apps.participants.access import caller, viewer
from apps.participants.models import DESK_STAFF
from apps.rates import forms
from apps.rates.queries.fetches import read_status
from apps.rates.queries.values import preview_upload
from apps.rates.services import values
from apps.rates.tables import UploadedSeriesTable


def upload(request: HttpRequest) -> HttpResponse:
    viewer(request, *DESK_STAFF)
    previewed = forms.PreviewedSheetForm(request.POST)
    if request.POST.get("step") == "confirm" and previewed.is_valid():
        return _confirm(request, previewed)
    form = SheetForm(posted(request), request.FILES or None)
    form.fields["sheet"].widget.attrs["accept"] += ",.json"
    if response := take_step(request, form, lambda data: _show_preview(request, data["sheet"], errors=[])):
        return response
    intro = _(
        "A CSV or XLSX with a Fecha column and one for each series, like TIIE 28 or UDI. Rates are in percent. "
        "Banco de México's downloads are read as they come."
    )
    back = reverse("references")
    return form_page(
        request, form, title=_("Upload rates"), intro=intro, submit=_("Review"), back=back, is_reviewed=True
    )


def review_held(request: HttpRequest) -> HttpResponse:
    """Previews the fetched values that wait, as a sheet of them would be."""
    waiting = read_status(viewer(request, *DESK_STAFF)).waiting
    if not waiting:
        return redirect("references")
    rows = [f"{value.day},{value.reference},{value.rate:f}" for value in waiting]
    return _show_preview(request, "\n".join(["date,reference,rate", *rows]).encode(), errors=[])


def _confirm(request: HttpRequest, form: forms.PreviewedSheetForm) -> HttpResponse:
    """Stores the sheet, or previews it again with the refusal. One that cannot be read goes back to the upload."""
    sheet = form.cleaned_data["content"]

    def store(data: Data) -> HttpResponse:
        added = values.upload_references(
            by=caller(request), sheet=sheet, version=data["version"], is_confirmed=data["is_confirmed"]
        )
        messages.success(request, _("Rates added or corrected: %(count)s.") % {"count": f"{len(added):,}"})
        return redirect("references")

    if response := take_step(request, form, store):
        return response
    try:
        return _show_preview(request, sheet, errors=[str(error) for error in form.non_field_errors()])
    except Refusal as refusal:
        messages.error(request, refusal.detail(_))
        return redirect("upload-references")


def _show_preview(request: HttpRequest, sheet: bytes, *, errors: list[str]) -> HttpResponse:
    preview = preview_upload(sheet)
    context = {
        "preview": preview,
        "summary": UploadedSeriesTable(request, preview.series),
        "series": [(one.name, one) for one in preview.series],
        "doubts": [doubt.detail(_) for doubt in preview.doubts],
        "content": base64.b64encode(sheet).decode(),
        "errors": errors,
    }
    return render(request, "rates/preview.html", context)
