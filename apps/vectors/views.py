"""A vector is previewed, and only then stored."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.core.acting import Data, take_step
from apps.core.forms import posted
from apps.core.pages import form_page
from apps.core.refusals import Refusal
from apps.participants.access import caller, viewer
from apps.participants.models import DESK_STAFF
from apps.vectors import forms, tables
from apps.vectors.queries import vectors
from apps.vectors.queries.preview import Preview, preview_vector
from apps.vectors.services import upload_vector


def index(request: HttpRequest) -> HttpResponse:
    table = tables.VectorTable(request, vectors.vectors(caller(request)))
    return render(request, "vectors/index.html", {"vectors": table})


def detail(request: HttpRequest, vector_id: int) -> HttpResponse:
    user = caller(request)
    prices = tables.PriceTable(request, vectors.list_prices(user, vector_id))
    return render(request, "vectors/vector.html", {"vector": vectors.vector(user, vector_id), "prices": prices})


def upload(request: HttpRequest) -> HttpResponse:
    user = viewer(request, *DESK_STAFF)
    previewed = forms.PreviewedVectorForm(request.POST)
    if request.POST.get("step") == "confirm" and previewed.is_valid():
        return _confirm(request, previewed)
    form = forms.VectorForm(posted(request), request.FILES or None)

    def show(data: Data) -> HttpResponse:
        return _show_preview(request, preview_vector(user, data["sheet"], data["day"]), errors=[])

    if response := take_step(request, form, show):
        return response
    intro = _(
        "The vendor's whole file, as CSV or XLSX, with prices for settlement on the same day. "
        "It needs Fecha and Precio limpio, and Tipo valor, Emisora and Serie, or ISIN."
    )
    title = _("Upload a vector")
    return form_page(
        request, form, title=title, intro=intro, submit=_("Review"), back=reverse("vectors"), is_reviewed=True
    )


def _confirm(request: HttpRequest, form: forms.PreviewedVectorForm) -> HttpResponse:
    """Stores the prices, or previews them again with the refusal. What cannot be read goes back to the upload."""
    user = caller(request)
    sheet = form.cleaned_data["content"].encode()

    def store(data: Data) -> HttpResponse:
        added = upload_vector(by=user, sheet=sheet, version=data["version"], is_confirmed=data["is_confirmed"])
        messages.success(request, _("Prices added or corrected: %(count)s.") % {"count": f"{len(added):,}"})
        return redirect("vectors")

    if response := take_step(request, form, store):
        return response
    try:
        errors = [str(error) for error in form.non_field_errors()]
        return _show_preview(request, preview_vector(user, sheet), errors=errors)
    except Refusal as refusal:
        messages.error(request, refusal.detail(_))
        return redirect("upload-vector")


def _show_preview(request: HttpRequest, preview: Preview, *, errors: list[str]) -> HttpResponse:
    # Of a file of many megabytes, only these rows need to be sent again.
    rows = [f"{preview.day},{line.listed.ticker},{line.listed.clean:f}" for line in preview.lines]
    context = {
        "preview": preview,
        "changes": tables.PreviewTable(request, preview.changes),
        "doubts": [doubt.detail(_) for doubt in preview.doubts],
        "warnings": [warning.detail(_) for warning in preview.warnings],
        "left_out": [(ticker, problem.detail(_)) for ticker, problem in preview.left_out.items()],
        "content": "\n".join(["date,ticker,clean", *rows]),
        "errors": errors,
    }
    return render(request, "vectors/preview.html", context)
