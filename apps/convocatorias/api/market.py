from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.convocatorias.api import serializers as s
from apps.convocatorias.queries import market as queries
from apps.convocatorias.services import market
from apps.core.rest.lists import listed, lists
from apps.participants.access import caller


class Calendar(APIView):
    @lists(s.Override)
    def get(self, request: Request) -> Response:
        """The exceptions to the bank calendar."""
        return listed(request, queries.overrides(), s.Override)

    @extend_schema(request=s.Override, responses={201: s.Override})
    def post(self, request: Request) -> Response:
        return Response(
            s.Override(market.set_day(by=caller(request), **s.Override.read(request.data))).data, status=201
        )
