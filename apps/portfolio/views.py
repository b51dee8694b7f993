from datetime import date, timedelta
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from apps.core import clock, downloads, paging
from apps.custody.queries.accounts import HOLDERS
from apps.participants.access import caller
from apps.portfolio import exports, forms, tables, wording
from apps.portfolio.queries import calendar, scopes
from apps.portfolio.queries.holdings import value_portfolio
from apps.portfolio.queries.scopes import Scope

MOST_CHOICES = 200
DAYS_ON_A_PAGE = 20
USUAL_DAYS = 91


def _read_choice(request: HttpRequest) -> tuple[Scope, int]:
    """Returns the accounts and the days ahead that the address asks for."""
    form = forms.ChoiceForm(request.GET)
    if not form.is_valid():
        raise Http404
    days = form.cleaned_data["days"]
    return scopes.find_scope(caller(request), form.cleaned_data["account"]), USUAL_DAYS if days is None else days


def _describe_scope(scope: Scope) -> dict[str, Any]:
    choices = list(scopes.list_usual_accounts(scope.user).select_related("contract__client")[:MOST_CHOICES])
    if scope.account and scope.account not in choices:
        choices.append(scope.account)
    return {
        "scope": scope,
        "whose": wording.name_scope(scope),
        "choices": [(one.id, wording.name_account(one)) for one in choices] if len(choices) > 1 else [],
        "query": f"?account={scope.account.id}" if scope.account else "",
        "has_custody": scope.user.viewing_role in HOLDERS,
    }


def portfolio(request: HttpRequest) -> HttpResponse:
    scope, _days = _read_choice(request)
    found = value_portfolio(scope)
    totals = [
        tables.GroupTable(request, _("Issuer"), found.by_issuer),
        tables.GroupTable(request, _("Rating"), found.by_rating),
        tables.GroupTable(request, _("Time to maturity"), found.by_term),
    ]
    context = {
        "portfolio": found,
        "holdings": tables.HoldingTable(request, found.holdings),
        "left_out": [(one.symbol, wording.explain_obstacle(one)) for one in found.left_out],
        "totals": totals,
    }
    return render(request, "portfolio/portfolio.html", context | _describe_scope(scope))


def portfolio_file(request: HttpRequest, extension: str) -> HttpResponse:
    return downloads.respond(exports.export_portfolio(_read_choice(request)[0], extension))


def _list_items(scope: Scope, today: date, days: int) -> list[calendar.Item]:
    return calendar.list_items(scope, today, today + timedelta(days=days))


def cash_calendar(request: HttpRequest) -> HttpResponse:
    scope, days = _read_choice(request)
    today = clock.today()
    items = _list_items(scope, today, days)
    spans = {7: _("7 days"), 31: _("A month"), USUAL_DAYS: _("3 months"), 365: _("A year"), 20_000: _("Everything")}
    context = {
        "today": today,
        "total": calendar.Day(today, [item for item in items if item.status != calendar.SETTLED]),
        "page": paging.page_of(request, calendar.list_days(items), DAYS_ON_A_PAGE),
        "days": days,
        "spans": spans.items(),
    }
    return render(request, "portfolio/calendar.html", context | _describe_scope(scope))


def calendar_file(request: HttpRequest, extension: str) -> HttpResponse:
    scope, days = _read_choice(request)
    downloads.require(extension, exports.CALENDAR_FILES)
    return downloads.respond(exports.export_calendar(scope, _list_items(scope, clock.today(), days), extension))
