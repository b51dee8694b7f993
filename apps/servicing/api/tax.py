from django.http import HttpResponse
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core import clock, downloads
from apps.core.edits import edits_in_turn
from apps.core.rest.lists import filters, listed, lists
from apps.core.rest.schema import files
from apps.custody.queries.accounts import VIEWERS
from apps.participants.access import viewer
from apps.participants.models import Role
from apps.servicing import documents
from apps.servicing.api import serializers as s
from apps.servicing.models import TaxYear
from apps.servicing.queries.tax import Month
from apps.servicing.services import tax

_MONTH = OpenApiParameter("month", description="Such as 2026-12. The default is this month.")


def _read_month(request: Request) -> Month:
    user = viewer(request, *VIEWERS)
    return Month.read(user, filters(request, s.TaxMonth).get("month", ""), clock.today())


class TaxWithheld(APIView):
    @lists(s.Withheld, _MONTH)
    def get(self, request: Request) -> Response:
        """The ISR withheld in a month, from the accounts that you may see."""
        month = _read_month(request)
        return listed(request, month.lines, s.Withheld, context={"user": month.user})


class TaxSheet(APIView):
    @extend_schema(responses=files("csv", "xlsx"), parameters=[_MONTH])
    def get(self, request: Request, extension: str) -> HttpResponse:
        """As csv or xlsx."""
        return downloads.respond(documents.write_withheld(_read_month(request), downloads.require(extension)))


class TaxYears(APIView):
    @lists(s.TaxYear)
    def get(self, request: Request) -> Response:
        viewer(request, *VIEWERS)
        return listed(request, TaxYear.objects.all(), s.TaxYear, by="year")


class OneTaxYear(APIView):
    @extend_schema(request=s.TaxYear, responses=s.TaxYear)
    @edits_in_turn("tax years")
    def put(self, request: Request, year: int) -> Response:
        """The operator sets a year's rate. Tax that was already assessed stays as it is."""
        user = viewer(request, Role.OPERATOR)
        stored = TaxYear.objects.filter(year=year).first()
        current = s.TaxYear(stored).data if stored else dict.fromkeys(("year", "rate", "divisor"))
        saved = tax.set_year(by=user, year=year, **s.TaxYear.read_change(request.data, current))
        return Response(s.TaxYear(saved).data)
