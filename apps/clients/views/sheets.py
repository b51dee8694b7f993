"""The register's import, template and export."""

import base64

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from apps.clients import exports, forms, queries
from apps.clients.merging import Outcome
from apps.clients.services import importing
from apps.clients.tables import StepTable
from apps.core import downloads, lookups
from apps.core.acting import Data, take_step
from apps.core.forms import SheetForm, posted
from apps.core.refusals import Refusal
from apps.participants.access import caller

_MOST_SHOWN = 200


def upload(request: HttpRequest) -> HttpResponse:
    queries.keeper(caller(request))
    previewed = forms.PreviewedSheetForm(request.POST)
    if request.POST.get("step") == "confirm" and previewed.is_valid():
        return _confirm(request, previewed)
    form = SheetForm(posted(request), request.FILES or None)
    response = take_step(request, form, lambda data: _show_preview(request, data["sheet"], errors=[]))
    return response or render(request, "clients/upload.html", {"form": form})


def _confirm(request: HttpRequest, form: forms.PreviewedSheetForm) -> HttpResponse:
    """Stores the sheet, or previews it again with the refusal. One that cannot be read goes back to the upload."""
    sheet = form.cleaned_data["content"]
    kept_rows = {number for typed in request.POST.getlist("kept") if (number := lookups.number(typed))}

    def store(data: Data) -> HttpResponse:
        done = importing.import_clients(by=caller(request), data=sheet, version=data["version"], kept_rows=kept_rows)
        counts = {"new": f"{done.count_rows(Outcome.NEW):,}", "completed": f"{done.count_rows(Outcome.COMPLETED):,}"}
        told = _("Clients added: %(new)s. Clients completed: %(completed)s.") % counts
        messages.success(request, told if done.changes else _("The sheet had nothing more to add."))
        return redirect("client-register")

    if response := take_step(request, form, store):
        return response
    try:
        return _show_preview(request, sheet, errors=[str(error) for error in form.non_field_errors()])
    except Refusal as refusal:
        messages.error(request, refusal.detail(_))
        return redirect("import-register")


def _show_preview(request: HttpRequest, sheet: bytes, *, errors: list[str]) -> HttpResponse:
    preview = importing.preview_import(by=caller(request), data=sheet)
    plain = [step for step in preview.changes if not step.doubts]
    context = {
        "preview": preview,
        "counts": [(outcome.label, preview.count_rows(outcome)) for outcome in Outcome],
        "doubtful": StepTable(request, [step for step in preview.changes if step.doubts]),
        "plain": StepTable(request, plain[:_MOST_SHOWN]),
        "unlisted": max(0, len(plain) - _MOST_SHOWN),
        "warnings": [warning.detail(_) for warning in preview.warnings],
        "content": base64.b64encode(sheet).decode(),
        "errors": errors,
    }
    return render(request, "clients/preview.html", context)


def template(request: HttpRequest, extension: str) -> HttpResponse:
    queries.keeper(caller(request))
    return downloads.respond(exports.make_template(extension))


def export(request: HttpRequest, extension: str) -> HttpResponse:
    return downloads.respond(exports.export_register(caller(request), extension))
