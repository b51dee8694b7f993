from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core.rest.fields import Attachment, Day, Filter
from apps.core.rest.lists import listed, lists, narrow
from apps.participants.access import caller, viewer
from apps.participants.models import DESK_STAFF
from apps.rates.api import serializers as s
from apps.rates.queries import values as queries
from apps.rates.services import values


class ValueFilter(Filter):
    reference = serializers.CharField(max_length=20)
    first = Day(source="day__gte")
    last = Day(source="day__lte")


class ReferenceRates(APIView):
    @lists(s.ReferenceRate, ValueFilter)
    def get(self, request: Request) -> Response:
        return listed(request, narrow(request, queries.list_values(), ValueFilter), s.ReferenceRate)

    @extend_schema(request=s.ReferenceRate, responses={201: s.ReferenceRate})
    def post(self, request: Request) -> Response:
        """A later value for the same day corrects the earlier."""
        saved = values.publish_reference(by=caller(request), **s.ReferenceRate.read(request.data))
        return Response(s.ReferenceRate(saved).data, status=201)


class ReferenceSheet(APIView):
    @extend_schema(request=s.ReferenceSheet, responses={201: s.ReferenceRate(many=True)})
    def post(self, request: Request) -> Response:
        """Answers with the rates that were new or differed."""
        user = viewer(request, *DESK_STAFF)
        added = values.upload_references(by=user, **s.ReferenceSheet.read(request.data))
        return Response(s.ReferenceRate(added, many=True).data, status=201)


class ReferencePreview(APIView):
    only_reads = True

    @extend_schema(request=Attachment, responses=s.ReferencePreview)
    def post(self, request: Request) -> Response:
        """Says what a sheet of rates would add and correct. It stores nothing."""
        viewer(request, *DESK_STAFF)
        return Response(s.ReferencePreview(queries.preview_upload(Attachment.read(request.data).content)).data)
