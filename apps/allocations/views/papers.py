from datetime import date

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from apps.allocations import documents
from apps.allocations.queries import fills, groups, packages
from apps.allocations.tables import MissTable
from apps.core import clock, downloads
from apps.core.pages import later
from apps.orders.queries import clients
from apps.orders.queries.clients import insider
from apps.orders.tables.fills import FillHistoryTable


def confirmation(request: HttpRequest, contract_id: int, day: date) -> HttpResponse:
    return downloads.respond(documents.confirmation(clients.contract(insider(request), contract_id), day))


def statement(request: HttpRequest, contract_id: int, day: date) -> HttpResponse:
    return downloads.respond(documents.statement(clients.contract(insider(request), contract_id), day))


def movements(request: HttpRequest, contract_id: int, day: date) -> HttpResponse:
    return downloads.respond(documents.movements(clients.contract(insider(request), contract_id), day))


def history(request: HttpRequest, contract_id: int) -> HttpResponse:
    user = insider(request)
    contract = clients.contract(user, contract_id)
    table = FillHistoryTable(request, fills.latest(user, contract))
    return render(request, "allocations/fills.html", {"now": clock.now(), "contract": contract, "fills": table})


def deadlines(request: HttpRequest) -> HttpResponse:
    user = insider(request)
    context = {
        "now": clock.now(),
        "misses": MissTable(request, fills.misses(user)),
        "to_sign": packages.to_sign(user)[:50],
        "to_direct": later(groups.to_direct, user),
    }
    return render(request, "allocations/deadlines.html", context)
