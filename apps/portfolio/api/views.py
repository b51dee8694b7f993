"""The caller's notes, and the cash that it is due to get and pay."""

from typing import Any

from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core import clock, downloads
from apps.core.rest.lists import filters, lists, whole_list
from apps.core.rest.schema import files
from apps.participants.access import caller
from apps.portfolio import exports
from apps.portfolio.api import serializers as s
from apps.portfolio.queries import calendar, scopes
from apps.portfolio.queries.holdings import value_portfolio
from apps.portfolio.queries.scopes import Scope


def _find_scope(request: Request, asked: dict[str, Any]) -> Scope:
    user = caller(request)
    if "contract" in asked:
        return scopes.find_contract_scope(user, asked["contract"])
    return scopes.find_scope(user, asked.get("account"))


def _read_scope(request: Request) -> Scope:
    return _find_scope(request, filters(request, s.PortfolioChoice))


def _read_calendar(request: Request) -> tuple[Scope, list[calendar.Item]]:
    asked = filters(request, s.CalendarChoice)
    scope = _find_scope(request, asked)
    today = clock.today()
    return scope, calendar.list_items(scope, today, asked.get("until") or today + calendar.USUAL_SPAN)


class PortfolioHoldings(APIView):
    @lists(s.ValuedHolding, s.PortfolioChoice)
    def get(self, request: Request) -> Response:
        """Every note that is owned, valued today."""
        return whole_list(value_portfolio(_read_scope(request)).holdings, s.ValuedHolding)


class PortfolioTotals(APIView):
    @extend_schema(parameters=[s.PortfolioChoice], responses=s.PortfolioTotal)
    def get(self, request: Request) -> Response:
        """Totals by issuer, rating and term. `left_out` names the notes with no usable price."""
        return Response(s.PortfolioTotal(value_portfolio(_read_scope(request))).data)


class PortfolioFile(APIView):
    @extend_schema(parameters=[s.PortfolioChoice], responses=files("csv", "xlsx"))
    def get(self, request: Request, extension: str) -> HttpResponse:
        """As `csv` or `xlsx`."""
        return downloads.respond(exports.export_portfolio(_read_scope(request), extension))


class CashCalendar(APIView):
    @lists(s.CashAmount, s.CalendarChoice)
    def get(self, request: Request) -> Response:
        """Everything due in and out, by day and in pesos."""
        return whole_list(_read_calendar(request)[1], s.CashAmount)


class CashCalendarFile(APIView):
    @extend_schema(parameters=[s.CalendarChoice], responses=files(*exports.CALENDAR_FILES))
    def get(self, request: Request, extension: str) -> HttpResponse:
        """As `csv`, `xlsx` or `ics`."""
        downloads.require(extension, exports.CALENDAR_FILES)
        return downloads.respond(exports.export_calendar(*_read_calendar(request), extension))
