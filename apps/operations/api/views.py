from django.http import HttpResponse
from django.utils import translation
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers as s
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core.rest.lists import lists, whole_list
from apps.operations import metrics
from apps.operations.queries import status
from apps.participants.access import caller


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
