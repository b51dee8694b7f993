"""Loading existing debt: the issuer's sheet and its preview, and the operator's answer."""

import base64
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.convocatorias.models import Programme
from apps.core import downloads
from apps.core.acting import Data, act, press, take_step
from apps.core.forms import PreviewedForm, ReasonForm, SheetForm, new_key, posted
from apps.core.refusals import Forbidden, Refusal
from apps.notes.wording import list_conventions
from apps.participants.access import caller, viewer
from apps.participants.models import Role
from apps.treasury import exports, forms, tables
from apps.treasury.models import LoadState
from apps.treasury.queries import loads
from apps.treasury.services import loads as services
from apps.treasury.services.undoing import undo_load


def _describe(request: HttpRequest, preview: loads.Preview) -> dict[str, Any]:
    listed = [line.listed for line in preview.lines]
    holders = [{"ticker": note.ticker, **holder._asdict()} for note in listed for holder in note.holders]
    return {
        "preview": preview,
        "lines": tables.LineTable(request, preview.lines),
        "holders": tables.HolderTable(request, holders),
        "conventions": [(note.ticker, list_conventions(note.terms)) for note in listed],
        "obstacles": [problem.detail(_) for problem in preview.obstacles],
        "warnings": [problem.detail(_) for problem in (*preview.waits, *preview.warnings)],
    }


def upload(request: HttpRequest, programme_id: int) -> HttpResponse:
    programme = loads.own_programme(caller(request), programme_id)
    previewed = PreviewedForm(request.POST)
    if request.POST.get("step") == "confirm" and previewed.is_valid():
        return _submit(request, programme, previewed.cleaned_data)
    form = SheetForm(posted(request), request.FILES or None)
    response = take_step(request, form, lambda data: _show_preview(request, programme, data["sheet"]))
    return response or render(request, "treasury/upload.html", {"form": form, "programme": programme})


def _show_preview(request: HttpRequest, programme: Programme, sheet: bytes) -> HttpResponse:
    context = {"programme": programme, "content": base64.b64encode(sheet).decode(), "key": new_key()}
    return render(request, "treasury/preview.html", context | _describe(request, loads.preview_sheet(programme, sheet)))


def _submit(request: HttpRequest, programme: Programme, data: Data) -> HttpResponse:
    try:
        load_id = services.submit_sheet(by=caller(request), programme=programme, data=data["content"], key=data["key"])
    except Forbidden:
        raise
    except Refusal as refusal:
        messages.error(request, refusal.detail(_))
        return redirect(request.path)
    messages.success(request, _("Sent. Nothing is loaded until the operator confirms it."))
    return redirect("debt-load", load_id)


def template(request: HttpRequest, extension: str) -> HttpResponse:
    viewer(request, Role.ISSUER)
    return downloads.respond(exports.make_template(extension))


def index(request: HttpRequest) -> HttpResponse:
    return render(request, "treasury/loads.html", {"loads": tables.LoadTable(request, loads.loads(caller(request)))})


def detail(request: HttpRequest, load_id: int) -> HttpResponse:
    user = caller(request)
    load = loads.load(user, load_id)
    form = forms.ConfirmationForm(posted(request))

    def confirm(data: Data) -> HttpResponse:
        services.confirm_load(by=user, load=load, key=data["key"])
        messages.success(request, _("Loaded. The issuer and the custodians are being told."))
        return redirect(request.path)

    if response := take_step(request, form, confirm):
        return response
    load.refresh_from_db()
    context = {"load": load, "form": form, "is_pending": load.state == LoadState.PENDING}
    return render(request, "treasury/load.html", context | _describe(request, loads.preview_load(load)))


def decline(request: HttpRequest, load_id: int) -> HttpResponse:
    user = viewer(request, Role.OPERATOR)
    load = loads.load(user, load_id)
    return act(
        request,
        ReasonForm(posted(request)),
        lambda data: services.decline_load(by=user, load=load, **data),
        title=f"{_('Decline')} · {load}",
        intro=_("The issuer reads the reason, and may send another sheet."),
        submit=_("Decline"),
        back=reverse("debt-load", args=[load.id]),
    )


def undo(request: HttpRequest, load_id: int) -> HttpResponse:
    user = viewer(request, Role.OPERATOR)
    load = loads.load(user, load_id)
    return act(
        request,
        ReasonForm(posted(request)),
        lambda data: undo_load(by=user, load=load, **data),
        title=f"{_('Undo the load')} · {load}",
        intro=_("Its notes and their titles are taken out. The issuer reads the reason, and may send another sheet."),
        submit=_("Undo the load"),
        back=reverse("debt-load", args=[load.id]),
        review=True,
    )


@require_POST
def withdraw(request: HttpRequest, load_id: int) -> HttpResponse:
    user = viewer(request, Role.ISSUER)
    load = loads.load(user, load_id)
    back = reverse("debt-load", args=[load.id])
    return press(request, lambda key: services.withdraw_load(by=user, load=load, key=key), back)
