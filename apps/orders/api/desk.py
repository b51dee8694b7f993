from django.http import Http404, HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core import clock, downloads
from apps.core.rest.lists import filters, listed, lists, whole_list
from apps.core.rest.schema import commits, files, key_of
from apps.custody.api.serializers import Period
from apps.orders import documents, wording
from apps.orders.api import serializers as s
from apps.orders.queries import blotter, execution, firm
from apps.orders.queries import instructions as queries
from apps.orders.queries.algorithms import reason_for_state, score
from apps.orders.queries.clients import FIRM_WIDE, insider
from apps.orders.services import algorithms, desk
from apps.participants.models import Role

MOST_LINES = 1000


class Blotter(APIView):
    @lists(s.BlotterLine)
    def get(self, request: Request) -> Response:
        """The first 1,000 orders at the desk, in order of priority."""
        lines = blotter.lines(firm.brokerage(insider(request, *FIRM_WIDE)))
        return whole_list(blotter.with_orders(lines[:MOST_LINES]), s.BlotterLine)


class Slices(APIView):
    @lists(s.Slice)
    def get(self, request: Request, instruction_id: int) -> Response:
        return listed(request, queries.order(insider(request, *FIRM_WIDE), instruction_id).slices.all(), s.Slice)

    @commits(s.NewSlice, s.Slice)
    def post(self, request: Request, instruction_id: int) -> Response:
        order = queries.order(user := insider(request, Role.TRADER), instruction_id)
        made = desk.send_slice(by=user, order=order, key=key_of(request), **s.NewSlice.read(request.data))
        return Response(s.Slice(order.slices.get(id=made)).data, status=201)


class SliceWithdrawal(APIView):
    @extend_schema(responses={204: None})
    def delete(self, request: Request, instruction_id: int, slice_id: int) -> Response:
        order = queries.order(user := insider(request, Role.TRADER), instruction_id)
        desk.withdraw_slice(by=user, order=order, slice_id=queries.slice_of(order, slice_id).id)
        return Response(status=204)


def _algorithm(request: Request, instruction_id: int, status: int = 200) -> Response:
    if not hasattr(order := queries.order(insider(request), instruction_id), "strategy"):
        raise Http404
    found = {
        "plan": order.strategy,
        "score": score(order, clock.now()),
        "reason": wording.reason(reason_for_state(order)),
    }
    return Response(s.Algorithm(found).data, status=status)


class Algorithm(APIView):
    @extend_schema(responses=s.Algorithm)
    def get(self, request: Request, instruction_id: int) -> Response:
        return _algorithm(request, instruction_id)

    @commits(s.NewAlgorithm, s.Algorithm)
    def post(self, request: Request, instruction_id: int) -> Response:
        """Starts one, or replaces its plan."""
        order = queries.order(user := insider(request, Role.TRADER), instruction_id)
        algorithms.start_algorithm(by=user, order=order, key=key_of(request), **s.NewAlgorithm.read(request.data))
        return _algorithm(request, instruction_id, 201)

    @extend_schema(request=s.AlgorithmState, responses=s.Algorithm)
    def put(self, request: Request, instruction_id: int) -> Response:
        """Pauses, resumes or stops it."""
        order = queries.order(user := insider(request, Role.TRADER), instruction_id)
        algorithms.steer_algorithm(by=user, order=order, **s.AlgorithmState.read(request.data))
        return _algorithm(request, instruction_id)


def _report(request: Request) -> execution.Report:
    user = insider(request, *FIRM_WIDE)
    return execution.report(user.organisation_id, *execution.period(clock.today(), **filters(request, Period)))


class BestExecution(APIView):
    @extend_schema(responses=s.ExecutionReport, parameters=[Period])
    def get(self, request: Request) -> Response:
        return Response(s.ExecutionReport(_report(request)).data)


class BestExecutionPdf(APIView):
    @extend_schema(responses=files("pdf"), parameters=[Period])
    def get(self, request: Request) -> HttpResponse:
        return downloads.respond(documents.best_execution(insider(request), _report(request)))
