"""The rates page, and one series' history."""

from collections.abc import Iterable
from datetime import timedelta
from typing import Any, NamedTuple

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django_stubs_ext import StrOrPromise

from apps.core import clock
from apps.core.acting import Data, take_step
from apps.core.calendar import FIRST_DAY
from apps.core.forms import posted
from apps.core.pages import later
from apps.notifications import live
from apps.participants.access import caller
from apps.participants.models import OVERSEERS, Role, User
from apps.placements.queries import missing_values
from apps.rates import charts, forms, tables, topics
from apps.rates.queries import fetches
from apps.rates.queries.history import list_histories
from apps.rates.queries.series import get_series, load_catalogue
from apps.rates.queries.values import list_values
from apps.rates.rules.catalogue import BUILT_IN
from apps.rates.rules.history import History
from apps.rates.services import values


class Span(NamedTuple):
    label: StrOrPromise
    days: int


SPANS = {
    "3m": Span(gettext_lazy("3 months"), 92),
    "1y": Span(gettext_lazy("1 year"), 365),
    "5y": Span(gettext_lazy("5 years"), 1826),
    "all": Span(gettext_lazy("Everything"), 36_600),
}


def index(request: HttpRequest) -> HttpResponse:
    user = caller(request)
    today = clock.today()
    missing = missing_values(today, with_secret=user.role in OVERSEERS)
    initial = {"reference": missing[0].reference, "day": missing[0].day} if missing else {"day": today}
    form = forms.ReferenceForm(posted(request), initial=initial)

    def publish(data: Data) -> HttpResponse:
        values.publish_reference(by=user, **data)
        messages.success(request, _("Saved."))
        return redirect("references")

    if response := take_step(request, form, publish):
        return response
    histories = list_histories(load_catalogue().values(), today - timedelta(days=SPANS["1y"].days))
    context = {
        "now": clock.now(),
        "form": form,
        "may_add": user.role == Role.OPERATOR,
        "missing": tables.MissingValueTable(request, missing),
        "fetching": later(_describe_fetching, request, user),
        "series": tables.SeriesTable(request, histories),
        "charts": later(_plot_each, histories),
        "rates": tables.ReferenceTable(request, list_values()),
    }
    return render(request, "rates/index.html", context)


def _describe_fetching(request: HttpRequest, user: User) -> dict[str, Any]:
    status = fetches.read_status(user)
    problems = status.fetcher.problems if status.fetcher else []
    return {
        "status": status,
        "problems": [problem.detail(_) for problem in problems],
        "waiting": tables.WaitingTable(request, status.waiting),
        "dismissal": " ".join(["dismiss", *(str(value.id) for value in status.waiting)]),
    }


def _plot_each(histories: Iterable[History]) -> list[tuple[History, Any]]:
    return [(one, charts.plot_history(one, width=400, height=160)) for one in histories if one.values]


def history(request: HttpRequest, series_code: str) -> HttpResponse:
    series = get_series(series_code)
    span = request.GET["span"] if request.GET.get("span") in SPANS else "1y"
    [found] = list_histories([series], max(FIRST_DAY, clock.today() - timedelta(days=SPANS[span].days)))
    context = {
        "now": clock.now(),
        "history": found,
        "chart": charts.plot_history(found, width=560, height=200),
        "spans": SPANS,
        "span": span,
        "may_edit": caller(request).role == Role.OPERATOR and series.code not in BUILT_IN,
        "gaps": tables.GapTable(request, found.gaps[::-1]),
        "rates": tables.ReferenceTable(request, list_values().filter(reference=series.code), exclude=["reference"]),
    }
    return render(request, "rates/series.html", context)


def stream(request: HttpRequest) -> HttpResponse:
    wanted = [topics.ANY_SERIES]
    if caller(request).is_desk:
        wanted.append(topics.FETCH)
    return live.stream(*wanted)
