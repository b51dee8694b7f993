from django.http import HttpResponse, HttpResponseBase
from django.utils import translation
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers as s
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core import downloads
from apps.core.rest.lists import lists, whole_list
from apps.core.rest.schema import files
from apps.operations import metrics, takeout
from apps.operations.queries import status
from apps.operations.trail_sheet import export_trail
from apps.participants.access import caller
from apps.participants.api.serializers import TrailSearch
from apps.participants.authentication import require_reading
from apps.participants.queries.trail import audit_trail


class Reading(s.Serializer):
    name = s.CharField()
    value = s.FloatField(allow_null=True)
    limit = s.IntegerField()
    is_ok = s.BooleanField()


class Status(APIView):
    @lists(Reading)
    def get(self, request: Request) -> Response:
        return whole_list(status.readings(caller(request)), Reading)


class Metrics(APIView):
    @extend_schema(responses={(200, "text/plain"): OpenApiTypes.STR})
    def get(self, request: Request) -> HttpResponse:
        """For Prometheus. Any web process answers for all of them."""
        with translation.override("en"):
            readings = status.readings(caller(request))
        return HttpResponse(metrics.exposition(readings), content_type="text/plain; version=0.0.4; charset=utf-8")


class TrailFile(APIView):
    scope = "account:read"

    @extend_schema(parameters=[TrailSearch], responses=files(*downloads.SHEETS))
    def get(self, request: Request, extension: str) -> HttpResponse:
        """What `audit/` lists, as CSV or XLSX."""
        user, search = caller(request), TrailSearch.read(request.query_params.dict())
        return downloads.respond(export_trail(user, audit_trail(user, **search), extension))


class FirmData(APIView):
    scope = "account:read"

    @extend_schema(responses=files("zip"))
    def get(self, request: Request) -> HttpResponseBase:
        """All that the caller may read of its firm, as JSON Lines. The token must read every area."""
        if takeout.may_export(caller(request)):
            require_reading(request, ("auctions", "markets", "custody"))
        return takeout.export_data(request._request, caller(request))
