from datetime import date

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from apps.allocations import documents
from apps.allocations.queries import fills, groups, packages
from apps.core import clock, downloads
from apps.core.pages import Rows, page_of
from apps.orders.queries import clients
from apps.orders.queries.clients import insider


def confirmation(request: HttpRequest, contract_id: int, day: date) -> HttpResponse:
    return downloads.respond(documents.confirmation(clients.contract(insider(request), contract_id), day))


def statement(request: HttpRequest, contract_id: int, day: date) -> HttpResponse:
    return downloads.respond(documents.statement(clients.contract(insider(request), contract_id), day))


def movements(request: HttpRequest, contract_id: int, day: date) -> HttpResponse:
    return downloads.respond(documents.movements(clients.contract(insider(request), contract_id), day))


def history(request: HttpRequest, contract_id: int) -> HttpResponse:
    contract = clients.contract(user := insider(request), contract_id)
    page = Rows.of(request, fills.latest(user, contract), by="id")
    return render(request, "allocations/fills.html", {"now": clock.now(), "contract": contract, "page": page})


def deadlines(request: HttpRequest) -> HttpResponse:
    context = {
        "now": clock.now(),
        "page": page_of(request, fills.misses(user := insider(request))),
        "to_sign": packages.to_sign(user)[:50],
        "to_direct": groups.to_direct(user),
    }
    return render(request, "allocations/deadlines.html", context)
