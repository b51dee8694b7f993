from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.convocatorias import models
from apps.convocatorias.api import serializers as s
from apps.convocatorias.queries import programmes
from apps.convocatorias.services import programmes as services
from apps.core import clock
from apps.core.edits import edits_in_turn
from apps.core.rest.fields import Filter, Id
from apps.core.rest.lists import listed, lists, narrow
from apps.participants.access import caller


def _shown(programme: models.Programme, status: int = 200) -> Response:
    return Response(s.Programme(programme, context={"today": clock.today()}).data, status=status)


class ProgrammeFilter(Filter):
    issuer = Id(source="issuer_id")


class Programmes(APIView):
    @lists(s.Programme, ProgrammeFilter)
    def get(self, request: Request) -> Response:
        return listed(
            request,
            narrow(request, programmes.programmes(caller(request)), ProgrammeFilter),
            s.Programme,
            context={"today": clock.today()},
        )

    @extend_schema(request=s.Programme, responses={201: s.Programme})
    def post(self, request: Request) -> Response:
        return _shown(services.save_programme(by=caller(request), **s.Programme.read(request.data)), 201)


class Programme(APIView):
    @extend_schema(responses=s.Programme)
    def get(self, request: Request, programme_id: int) -> Response:
        return _shown(programmes.programme(caller(request), programme_id))

    @extend_schema(request=s.Programme, responses=s.Programme)
    @edits_in_turn("programme_id")
    def put(self, request: Request, programme_id: int) -> Response:
        found = programmes.programme(caller(request), programme_id)
        change = s.Programme.read_change(request.data, _shown(found).data)
        return _shown(services.save_programme(by=caller(request), programme=found, **change))


class Syndicate(APIView):
    @extend_schema(request=s.Syndicate, responses=s.Programme)
    @edits_in_turn("programme_id")
    def put(self, request: Request, programme_id: int) -> Response:
        found = programmes.programme(caller(request), programme_id)
        change = s.Syndicate.read_change(request.data, _shown(found).data)
        services.set_syndicate(by=caller(request), programme=found, **change)
        return _shown(found)
