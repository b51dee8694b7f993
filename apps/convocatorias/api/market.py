from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.convocatorias.api import serializers as s
from apps.convocatorias.queries import market as queries
from apps.convocatorias.services import market
from apps.core.rest.lists import listed, lists, whole_list
from apps.notes.rules.ratings import AGENCIES, Rating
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


class RatingScales(APIView):
    @lists(s.ScaleGrade)
    def get(self, request: Request) -> Response:
        """Every grade that a rating may have, from the best of each scale to its worst."""
        grades = [
            Rating(code, term, grade)
            for code, agency in AGENCIES.items()
            for term, scale in agency.scales.items()
            for grade in scale
        ]
        return whole_list(grades, s.ScaleGrade)
