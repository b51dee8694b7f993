"""The public side of the debt market. Neither page is live, since a refresh would tell when a trade was made."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from apps.core import clock
from apps.core.calendar import day_of
from apps.otc import charts
from apps.otc.board_forms import BoardFilter, PrintFilter
from apps.otc.board_tables import BoardTable, PrintTable
from apps.otc.queries import board, people, prints
from apps.participants.access import viewer


@require_safe
def market(request: HttpRequest) -> HttpResponse:
    user = viewer(request, *board.READERS)
    now = clock.now()
    form = BoardFilter(request.GET)
    lines = board.list_lines(form.read_wanted(), now)
    nominal = [line for line in lines if line.kind != board.REAL]
    real = [line for line in lines if line.kind == board.REAL]
    plots = [
        (_("Yield by term and rating"), charts.plot_yields(nominal, board.load_curve(day_of(now)))),
        (_("Real yield of notes in UDIs"), charts.plot_yields(real, [])),
    ]
    context = {
        "now": now,
        "form": form,
        "notes": BoardTable(request, lines, exclude=() if people.may_deal(user) else ("step",)),
        "charts": [(title, chart) for title, chart in plots if chart],
    }
    return render(request, "otc/board.html", context)


@require_safe
def trades(request: HttpRequest) -> HttpResponse:
    user = viewer(request, *board.READERS)
    now = clock.now()
    form = PrintFilter(request.GET)
    wanted = form.read_wanted()
    lines = board.list_lines(board.Wanted(symbol=wanted.symbol), now) if wanted.symbol else []
    context = {
        "now": now,
        "form": form,
        "note": BoardTable(request, lines, exclude=() if people.may_deal(user) else ("step",), orderable=False),
        "trades": PrintTable(request, prints.list_rows(wanted, now).reverse()),
    }
    return render(request, "otc/prints.html", context)
