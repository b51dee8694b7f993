from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from apps.convocatorias.queries import desk
from apps.core import clock
from apps.notifications.queries import bounces
from apps.operations.queries import status as queries
from apps.participants.access import caller


def status(request: HttpRequest) -> HttpResponse:
    readings = queries.readings(caller(request))
    context = {"readings": readings, "is_ok": all(one.is_ok for one in readings), "now": clock.now()}
    context |= {"unset": queries.unset(caller(request)), "desk_contact": desk.contact()}
    context["bounces"] = bounces(caller(request))
    return render(request, "operations/status.html", context)
