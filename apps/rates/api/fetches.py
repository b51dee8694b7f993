from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.participants.access import viewer
from apps.participants.models import DESK_STAFF
from apps.rates.api import serializers as s
from apps.rates.queries.fetches import read_status
from apps.rates.services import fetches


class Fetch(APIView):
    @extend_schema(responses=s.FetchStatus)
    def get(self, request: Request) -> Response:
        """How the last fetch from Banco de México went. Store a held value with `POST reference-rates/`."""
        return Response(s.FetchStatus(read_status(viewer(request, *DESK_STAFF))).data)

    @extend_schema(request=None, responses={202: s.FetchStatus})
    def post(self, request: Request) -> Response:
        """Has the worker fetch within seconds."""
        user = viewer(request, *DESK_STAFF)
        fetches.ask_for_fetch(by=user)
        return Response(s.FetchStatus(read_status(user)).data, status=202)


class Dismissal(APIView):
    @extend_schema(request=s.HeldValueIds, responses=s.FetchStatus)
    def post(self, request: Request) -> Response:
        """Leaves some held values unstored."""
        user = viewer(request, *DESK_STAFF)
        fetches.dismiss_held(by=user, **s.HeldValueIds.read(request.data))
        return Response(s.FetchStatus(read_status(user)).data)
