"""The whole pad, across auctions."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from apps.bids.queries import holds
from apps.core import clock
from apps.core.calendar import day_of
from apps.core.pages import later
from apps.dealing.queries import orders
from apps.dealing.tables import PastOrderTable, WaitingTable
from apps.dealing.views import grid
from apps.participants.access import dealer


def pad(request: HttpRequest) -> HttpResponse:
    user = dealer(request)
    question = grid.take_post(request, None) if request.method == "POST" else {}
    if isinstance(question, HttpResponse):
        return question
    now = clock.now()
    context = {
        "now": now,
        "live": later(orders.live_auctions, user),
        "waiting": WaitingTable(request, holds.waiting_sets(user)),
        "past": PastOrderTable(request, orders.with_state(orders.past_on(user, day_of(now)))),
    }
    return render(request, "dealing/pad.html", context | grid.describe_grid(request, None) | question)
