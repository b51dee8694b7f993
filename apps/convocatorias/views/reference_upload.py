"""A sheet of reference rates is previewed, and only then stored."""

import base64

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.convocatorias import forms
from apps.convocatorias.queries.market import preview_sheet
from apps.convocatorias.services import market
from apps.core.forms import SheetForm, posted, show_refusal, showing_refusals
from apps.core.models import Reference
from apps.core.pages import form_page
from apps.core.refusals import Refusal
from apps.participants.access import caller, viewer
from apps.participants.models import DESK_STAFF


def upload(request: HttpRequest) -> HttpResponse:
    viewer(request, *DESK_STAFF)
    form = SheetForm(posted(request), request.FILES or None)
    form.fields["sheet"].widget.attrs["accept"] += ",.json"
    previewed = forms.PreviewedSheetForm(request.POST)
    if request.POST.get("step") == "confirm" and previewed.is_valid():
        try:
            return _store(request, previewed)
        except Refusal as refusal:
            messages.error(request, refusal.detail(_))
            return redirect("upload-references")
    if form.is_valid():
        try:
            return _show_preview(request, form.cleaned_data["sheet"])
        except Refusal as refusal:
            show_refusal(form, refusal)
    intro = _(
        "A CSV or XLSX with a Fecha column and one for each reference, like TIIE 28, in percent. "
        "Banco de México's downloads are read as they come."
    )
    back = reverse("references")
    return form_page(
        request, form, title=_("Upload rates"), intro=intro, submit=_("Review"), back=back, is_reviewed=True
    )


def _store(request: HttpRequest, form: forms.PreviewedSheetForm) -> HttpResponse:
    sheet = form.cleaned_data["content"]
    with showing_refusals(form):
        added = market.upload_references(
            by=caller(request),
            sheet=sheet,
            version=form.cleaned_data["version"],
            is_confirmed=form.cleaned_data["is_confirmed"],
        )
        messages.success(request, _("Rates added or corrected: %(count)s.") % {"count": f"{len(added):,}"})
        return redirect("references")
    return _show_preview(request, sheet, errors=[str(error) for error in form.non_field_errors()])


def _show_preview(request: HttpRequest, sheet: bytes, errors: list[str] | None = None) -> HttpResponse:
    preview = preview_sheet(sheet)
    context = {
        "preview": preview,
        "series": [(Reference(one.reference).label, one) for one in preview.series],
        "doubts": [doubt.detail(_) for doubt in preview.doubts],
        "content": base64.b64encode(sheet).decode(),
        "errors": errors,
    }
    return render(request, "convocatorias/reference_preview.html", context)
