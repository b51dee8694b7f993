from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from apps.core.audit import Action
from apps.core.pages import page_of
from apps.participants.access import caller
from apps.participants.forms import TrailForm
from apps.participants.queries.trail import audit_trail


def trail(request: HttpRequest) -> HttpResponse:
    form = TrailForm(request.GET)
    form.is_valid()
    page = page_of(request, audit_trail(caller(request), **form.cleaned_data), 100)
    entries = [(entry, Action(entry.action).label) for entry in page]
    return render(request, "participants/trail.html", {"form": form, "page": page, "entries": entries})
