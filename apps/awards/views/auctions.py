"""Every auction in which a user has a part, with its result."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy

from apps.awards.queries.results import with_results
from apps.awards.tables.auctions import AuctionTable
from apps.convocatorias.models import State
from apps.convocatorias.queries import auctions
from apps.participants.access import caller


def index(request: HttpRequest) -> HttpResponse:
    state = request.GET.get("state", "")
    text = request.GET.get("text", "")
    table = AuctionTable(request, with_results(auctions.search(caller(request), state=state, ticker=text)))
    if text or state:
        table.when_empty = gettext_lazy("Nothing matches. Try a wider search.")
    states = [choice for choice in State.choices if choice[0] != State.OFFERED]
    context = {"auctions": table, "states": states, "state": state, "text": text}
    return render(request, "awards/auctions.html", context)
