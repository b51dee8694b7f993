from collections.abc import Iterable

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from apps.core.models import AuditEntry
from apps.core.pages import page_of, searched
from apps.operations.queries.trail import in_words
from apps.participants.access import caller
from apps.participants.forms import TrailForm
from apps.participants.queries.trail import audit_trail


def trail(request: HttpRequest) -> HttpResponse:
    form = TrailForm(request.GET)
    form.is_valid()
    rows = audit_trail(caller(request), **form.cleaned_data)
    if form.cleaned_data.pop("text", ""):
        page: Iterable[AuditEntry] = searched(
            request, audit_trail(caller(request), **form.cleaned_data), rows, size=100
        )
    else:
        page = page_of(request, rows, 100)
    entries = [in_words(entry) for entry in page]
    return render(request, "participants/trail.html", {"form": form, "page": page, "entries": entries})
