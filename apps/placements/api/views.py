from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core import clock
from apps.core.rest.fields import Reason
from apps.core.rest.lists import listed, lists, whole_list
from apps.core.rest.schema import commits, key_of
from apps.exchange.queries import market
from apps.participants.access import caller, require, viewer
from apps.participants.models import Role
from apps.placements import models, queries
from apps.placements.api import serializers as s
from apps.placements.services import offerings


def _one(request: Request, placement_id: int, status: int = 200) -> Response:
    return Response(s.Placement(queries.placement(caller(request), placement_id)).data, status=status)


def _led(request: Request, placement_id: int) -> models.Placement:
    require(queries.leads(caller(request), placement := queries.placement(caller(request), placement_id)))
    return placement


class Placements(APIView):
    @lists(s.Placement)
    def get(self, request: Request) -> Response:
        rows = queries.placements(caller(request)).prefetch_related("over_allotments", "stabilisations")
        return listed(request, rows, s.Placement)

    @commits(s.NewPlacement, s.Placement)
    def post(self, request: Request) -> Response:
        """An auction is placed by itself, on its settlement date."""
        user = viewer(request, Role.TRADER)
        data = s.NewPlacement.read(request.data)
        data["venue"] = market.venue(user, data["venue"])
        return _one(request, offerings.file_offering(by=user, key=key_of(request), **data), 201)


class Placement(APIView):
    @extend_schema(responses=s.Placement)
    def get(self, request: Request, placement_id: int) -> Response:
        return _one(request, placement_id)


class Payments(APIView):
    @lists(s.NotePayment)
    def get(self, request: Request, placement_id: int) -> Response:
        """A CEBUR's interest and redemption."""
        return whole_list(
            queries.payments(queries.placement(caller(request), placement_id), clock.today()), s.NotePayment
        )


class PlacementAnswer(APIView):
    @commits(s.PlacementAnswer, s.Placement, 200)
    def post(self, request: Request, placement_id: int) -> Response:
        user = viewer(request, Role.OPERATOR)
        data = s.PlacementAnswer.read(request.data)
        return _one(
            request,
            offerings.answer_filing(
                by=user, placement=queries.placement(user, placement_id), key=key_of(request), **data
            ),
        )


class PlacementWithdrawal(APIView):
    @commits(Reason, s.Placement, 200)
    def post(self, request: Request, placement_id: int) -> Response:
        """Its lead takes it back, until the operator has answered."""
        user = caller(request)
        require(queries.filed_by(user, placement := queries.placement(user, placement_id)))
        offerings.withdraw_filing(by=user, placement=placement, key=key_of(request), **Reason.read(request.data))
        return _one(request, placement.id)


class OverAllotments(APIView):
    @commits(s.OverAllotment, s.Placement)
    def post(self, request: Request, placement_id: int) -> Response:
        placement = _led(request, placement_id)
        data = s.OverAllotment.read(request.data)
        return _one(
            request, offerings.over_allot(by=caller(request), placement=placement, key=key_of(request), **data), 201
        )


class Stabilisations(APIView):
    @commits(s.Stabilisation, s.Placement)
    def post(self, request: Request, placement_id: int) -> Response:
        placement = _led(request, placement_id)
        data = s.Stabilisation.read(request.data)
        offerings.report_stabilisation(by=caller(request), placement=placement, key=key_of(request), **data)
        return _one(request, placement.id, 201)
