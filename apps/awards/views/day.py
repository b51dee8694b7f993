"""A firm's awards of one day, across auctions."""

from datetime import date
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from apps.awards import exports
from apps.awards.forms import AwardDayForm
from apps.awards.queries import allotments
from apps.awards.tables.clients import DayTable
from apps.convocatorias import topics
from apps.core import clock, downloads
from apps.core.calendar import day_of
from apps.core.pages import later
from apps.notifications import live
from apps.participants.access import dealer


@require_safe
def index(request: HttpRequest) -> HttpResponse:
    dealer(request)
    now = clock.now()
    today = day_of(now)
    form = AwardDayForm(request.GET.dict() | {"day": request.GET.get("day") or today})
    context: dict[str, Any] = {"form": form, "now": now}
    if form.is_valid():
        day = form.cleaned_data["day"] or today
        only_won = form.cleaned_data["only_won"]
        context |= {"day": day, "only_won": only_won, "found": later(_describe_day, request, day, only_won)}
    return render(request, "awards/day.html", context)


def _describe_day(request: HttpRequest, day: date, only_won: bool) -> dict[str, Any]:
    user = dealer(request)
    rows = allotments.list_day(user, day, only_won=only_won)
    return {
        "table": DayTable(request, rows),
        "dues": allotments.sum_cash_by_settlement(rows),
        "earlier_day": None if rows else allotments.find_earlier_day(user, day),
    }


def stream(request: HttpRequest) -> HttpResponse:
    return live.stream(topics.BOARD, topics.bidder(dealer(request).organisation_id))


@require_safe
def file(request: HttpRequest, day: date, extension: str) -> HttpResponse:
    user = dealer(request)
    form = AwardDayForm({"only_won": request.GET.get("only_won")})
    only_won = form.is_valid() and form.cleaned_data["only_won"]
    return downloads.respond(exports.firm_day(user, day, downloads.require(extension), only_won=only_won))
