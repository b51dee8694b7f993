from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from apps.convocatorias.queries import desk
from apps.core import clock
from apps.notifications.queries import bounces
from apps.notifications.tables import BounceTable
from apps.operations.queries import status as queries
from apps.operations.tables import ReadingTable
from apps.participants.access import caller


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
