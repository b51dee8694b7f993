from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render

from apps.convocatorias.queries import desk
from apps.core import clock, downloads
from apps.notifications.queries import bounces
from apps.notifications.tables import BounceTable
from apps.operations import takeout
from apps.operations.queries import status as queries
from apps.operations.tables import ReadingTable, SearchedTrailTable, TrailTable
from apps.operations.trail_sheet import export_trail
from apps.participants.access import caller
from apps.participants.forms import TrailForm
from apps.participants.queries.trail import audit_trail


def status(request: HttpRequest) -> HttpResponse:
    user = caller(request)
    readings = queries.readings(user)
    context = {
        "now": clock.now(),
        "readings": ReadingTable(request, readings),
        "is_ok": all(one.is_ok for one in readings),
        "unset": queries.unset(user),
        "desk_contact": desk.contact,
        "bounces": BounceTable(request, bounces(user)),
    }
    return render(request, "operations/status.html", context)


def trail(request: HttpRequest) -> HttpResponse:
    user = caller(request)
    form = TrailForm(request.GET)
    form.is_valid()
    text = form.cleaned_data.pop("text", "")
    matches = audit_trail(user, text=text, **form.cleaned_data)
    if text:
        among = audit_trail(user, **form.cleaned_data)
        entries: TrailTable = SearchedTrailTable(request, matches, among=among)
    else:
        entries = TrailTable(request, matches)
    context = {"form": form, "entries": entries, "offers_data": takeout.may_export(user)}
    return render(request, "operations/trail.html", context)


def trail_file(request: HttpRequest, extension: str) -> HttpResponse:
    user = caller(request)
    form = TrailForm(request.GET)
    form.is_valid()
    return downloads.respond(export_trail(user, audit_trail(user, **form.cleaned_data), extension))


def firm_data(request: HttpRequest) -> HttpResponseBase:
    return takeout.export_data(request, caller(request))
