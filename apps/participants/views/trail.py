from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from apps.operations.tables import SearchedTrailTable, TrailTable
from apps.participants.access import caller
from apps.participants.forms import TrailForm
from apps.participants.queries.trail import audit_trail


def trail(request: HttpRequest) -> HttpResponse:
    user = caller(request)
    form = TrailForm(request.GET)
    form.is_valid()
    matches = audit_trail(user, **form.cleaned_data)
    if form.cleaned_data.get("text"):
        among = audit_trail(user, **(form.cleaned_data | {"text": ""}))
        entries: TrailTable = SearchedTrailTable(request, matches, among=among)
    else:
        entries = TrailTable(request, matches)
    return render(request, "participants/trail.html", {"form": form, "entries": entries})
