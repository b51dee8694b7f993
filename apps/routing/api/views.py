from drf_spectacular.utils import extend_schema
from rest_framework import serializers as s
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core import clock
from apps.core.rest.errors import describe
from apps.core.rest.fields import Attachment
from apps.core.rest.lists import listed, lists, whole_list
from apps.core.rest.schema import Problem
from apps.participants.access import viewer
from apps.participants.models import Role
from apps.routing import models
from apps.routing.queries import weights as queries
from apps.routing.rules.weights import STATISTICS
from apps.routing.services import statistics


class Weighing(s.Serializer):
    symbol = s.CharField(source="security.symbol")
    as_of = s.DateField(allow_null=True)
    weights = s.SerializerMethodField()

    def get_weights(self, row: queries.Weighing) -> dict[str, str]:
        return {share.venue.code: f"{share.weight:.6f}" for share in row.shares}


class Statistic(s.Serializer):
    id = s.IntegerField()
    day = s.DateField()
    venue = s.CharField(source="venue.code")
    symbol = s.CharField()
    is_published = s.BooleanField()
    figures = s.SerializerMethodField()

    def get_figures(self, row: models.Statistic) -> dict[str, str]:
        return {name: f"{figure.normalize():f}" for name, figure in zip(STATISTICS, row.figures, strict=True)}


class RowsTaken(s.Serializer):
    rows = s.IntegerField()
    warnings = Problem(many=True, help_text="Names any columns that were not read.")


class RouteWeights(APIView):
    @lists(Weighing)
    def get(self, request: Request) -> Response:
        """Those in force today."""
        viewer(request, *queries.READERS)
        return whole_list(queries.table(clock.today()), Weighing)


class RouteStatistics(APIView):
    @lists(Statistic)
    def get(self, request: Request) -> Response:
        viewer(request, *queries.READERS)
        return listed(request, queries.statistics(), Statistic)

    @extend_schema(request=Attachment, responses={201: RowsTaken})
    def post(self, request: Request) -> Response:
        """Uploads published statistics."""
        sheet = statistics.upload_statistics(
            by=viewer(request, Role.OPERATOR), data=Attachment.read(request.data).content
        )
        return Response({"rows": len(sheet.days), "warnings": describe(sheet.warnings)}, status=201)
