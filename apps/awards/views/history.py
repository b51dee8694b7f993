from collections import defaultdict
from decimal import Decimal

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.awards import charts
from apps.awards.charts import Point
from apps.awards.history_exports import export_history
from apps.awards.history_forms import HistoryFilter
from apps.awards.queries import history as queries
from apps.awards.tables.auctions import HitTable, IssueTable
from apps.convocatorias import wording
from apps.convocatorias.queries import programmes
from apps.core import clock, downloads
from apps.core.calendar import day_of
from apps.participants.access import viewer
from apps.participants.models import BIDDERS, PARTIES, User

CHARTED = 40


def history(request: HttpRequest) -> HttpResponse:
    user = viewer(request, *PARTIES, *BIDDERS)
    form = HistoryFilter(request)
    return _show_hit_rate(request, user, form) if user.is_bidder else _show_issues(request, user, form)


def export(request: HttpRequest, extension: str) -> HttpResponse:
    user = viewer(request, *PARTIES, *BIDDERS)
    downloads.require(extension)
    form = HistoryFilter(request)
    if not form.is_valid():
        return redirect(reverse("history", query=request.GET))
    return downloads.respond(export_history(user, form.read_wanted(), extension))


def _show_hit_rate(request: HttpRequest, user: User, form: HistoryFilter) -> HttpResponse:
    rows, total = queries.hits(user, form.read_wanted())
    points = [
        Point(day_of(row.result.decided_at), row.hit_rate or Decimal(0), row.result.auction.ticker)
        for row in rows[-CHARTED:]
        if row.result
    ]
    chart = charts.series(points, bars=True, finest=Decimal(5))
    context = {"hits": HitTable(request, rows[::-1]), "total": total, "chart": chart, "form": form}
    return render(request, "awards/hit_rate.html", context)


def _show_issues(request: HttpRequest, user: User, form: HistoryFilter) -> HttpResponse:
    today = clock.today()
    wanted = form.read_wanted()
    issues = list(queries.issues(user, wanted))
    levels: dict[tuple[str, str, str], list[Point]] = defaultdict(list)
    for issue in issues:
        point = Point(day_of(issue.decided_at), issue.rate or Decimal(0), issue.auction.ticker)
        levels[issue.auction.issuer.code, issue.auction.currency, issue.auction.reference].append(point)
    shown = [
        (f"{code} · {wording.kind_of(reference, currency)} (%)", charts.series(points[-CHARTED:]))
        for (code, currency, reference), points in sorted(levels.items())
    ]
    cover = [Point(day_of(i.decided_at), i.bid_to_cover or Decimal(0), i.auction.ticker) for i in issues[-CHARTED:]]
    coming = list(queries.maturities(user, wanted, since=today))
    repayments = queries.list_repayments(coming, since=today)[:CHARTED]
    due = [Point(day, (amount / 1_000_000).normalize(), ticker) for day, amount, ticker in repayments]
    shown += [
        (_("Bid-to-cover (times)"), charts.series(cover, bars=True, finest=Decimal("0.5"))),
        (_("Coming maturities (MXN millions)"), charts.series(due, bars=True)),
    ]
    context = {
        "programmes": [(row, programmes.room(row, on=today)) for row in programmes.programmes(user)],
        "charts": [(title, chart) for title, chart in shown if chart],
        "coming": IssueTable(request, coming, prefix="coming-", exclude=("opens_at",)),
        "issues": IssueTable(request, issues[::-1]),
        "form": form,
    }
    return render(request, "awards/history.html", context)
