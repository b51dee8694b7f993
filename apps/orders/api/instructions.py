from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core import downloads
from apps.core.rest.lists import filters, listed, lists
from apps.core.rest.schema import commits, files, key_of
from apps.exchange.api.serializers import pop_rate
from apps.orders import documents
from apps.orders.api import serializers as s
from apps.orders.queries import instructions as queries
from apps.orders.queries.clients import GIVERS, insider
from apps.orders.services import instructions

_RECEIPT = s.Receipt()


def receipt(instruction_id: int) -> Response:
    folio, at = queries.read_stamp(instruction_id)
    return Response(_RECEIPT.to_representation({"id": instruction_id, "folio": folio, "at": at}), status=201)


class Instructions(APIView):
    @lists(s.Instruction, s.InstructionSearch)
    def get(self, request: Request) -> Response:
        return listed(
            request,
            queries.search(insider(request), **filters(request, s.InstructionSearch)),
            s.Instruction,
            by="folio",
        )

    @commits(s.NewInstruction, s.Receipt)
    def post(self, request: Request) -> Response:
        """One that is refused is recorded too, with a folio."""
        user = insider(request, *GIVERS)
        data = s.NewInstruction.read(request.data)
        given = {name: data.pop(name) for name in ("account", "origin")}
        rate = pop_rate(data)
        terms = instructions.Terms(**data, rate=rate)
        made = instructions.take_instruction(by=user, terms=terms, key=key_of(request), **given)
        return receipt(made)


class InstructionLog(APIView):
    @extend_schema(responses=files("csv", "xlsx"), parameters=[s.InstructionSearch])
    def get(self, request: Request, extension: str) -> HttpResponse:
        user = insider(request)
        downloads.require(extension)
        return downloads.respond(
            documents.log(user, queries.search(user, **filters(request, s.InstructionSearch)), extension)
        )


class Instruction(APIView):
    @extend_schema(responses=s.FilledInstruction)
    def get(self, request: Request, instruction_id: int) -> Response:
        found = queries.instruction(user := insider(request), instruction_id)
        return Response(s.FilledInstruction(found, context={"user": user}).data)


class InstructionAmendment(APIView):
    @commits(s.InstructionChange, s.Receipt)
    def post(self, request: Request, instruction_id: int) -> Response:
        order = queries.order(user := insider(request, *GIVERS), instruction_id)
        changes = s.InstructionChange.read(request.data)
        origin = changes.pop("origin")
        seen = changes.pop("seen", None)
        made = instructions.amend_order(
            by=user, order=order, changes=changes, origin=origin, seen=seen, key=key_of(request)
        )
        return receipt(made)


class InstructionCancellation(APIView):
    @commits(s.Originated, s.Receipt)
    def post(self, request: Request, instruction_id: int) -> Response:
        order = queries.order(user := insider(request, *GIVERS), instruction_id)
        return receipt(
            instructions.cancel_order(by=user, order=order, key=key_of(request), **s.Originated.read(request.data))
        )


class InstructionEvents(APIView):
    @lists(s.OrderEvent)
    def get(self, request: Request, instruction_id: int) -> Response:
        return listed(
            request, queries.events(user := insider(request), queries.order(user, instruction_id)), s.OrderEvent
        )


class InstructionRouting(APIView):
    @lists(s.RoutedLeg)
    def get(self, request: Request, instruction_id: int) -> Response:
        """Where each leg went and why, with both books as they were."""
        return listed(
            request, queries.legs(user := insider(request), queries.order(user, instruction_id)), s.RoutedLeg, by="pk"
        )
