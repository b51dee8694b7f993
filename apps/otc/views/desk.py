"""The live screen, and the firms that a firm deals with."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_POST

from apps.core import clock
from apps.core.acting import press
from apps.core.pages import later
from apps.custody import topics as custody_topics
from apps.notifications import live
from apps.otc import topics
from apps.otc.queries import people, requests, tickets, trades
from apps.otc.services.requests import set_consent
from apps.otc.tables import CounterpartyTable, TicketTable, TradeTable
from apps.participants.access import actor, caller
from apps.participants.models import SUPERVISORS

# A firm with more learns that the rest have settled within a minute.
MOST_ACCOUNTS_HEARD = 100


def desk(request: HttpRequest) -> HttpResponse:
    user = caller(request)
    people.find_firm(user)
    now = clock.now()
    context = {
        "now": now,
        "incoming": later(requests.list_on_screen, user, now, False),
        "asked": later(requests.list_on_screen, user, now, True),
        "tickets": later(lambda: TicketTable(request, tickets.list_proposed(user))),
        "blotter": later(lambda: TradeTable(request, trades.list_blotter(user, now))),
    }
    return render(request, "otc/desk.html", context)


def stream(request: HttpRequest) -> HttpResponse:
    user = caller(request)
    if user.role in SUPERVISORS:
        return live.stream(topics.SUPERVISED)
    firm = people.find_firm(user)
    settling = map(custody_topics.account, people.list_own_account_ids(firm)[:MOST_ACCOUNTS_HEARD])
    return live.stream(topics.incoming(firm), topics.asked(firm), topics.tickets(firm), topics.trades(firm), *settling)


def counterparties(request: HttpRequest) -> HttpResponse:
    table = CounterpartyTable(request, people.list_counterparties(caller(request)))
    return render(request, "otc/counterparties.html", {"counterparties": table})


@require_POST
def consent(request: HttpRequest, organisation_id: int) -> HttpResponse:
    user = actor(request, *people.DEALERS)
    is_given = request.POST.get("do") == "give"
    return press(
        request,
        lambda _key: set_consent(by=user, asker_id=organisation_id, is_given=is_given),
        reverse("otc-counterparties"),
    )
