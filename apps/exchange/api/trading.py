from typing import Any

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core.rest.lists import filters, listed, lists
from apps.core.rest.schema import KEY, key_of
from apps.exchange.api import serializers as s
from apps.exchange.models import WORKING
from apps.exchange.queries import market
from apps.exchange.queries import orders as queries
from apps.exchange.queries.retries import find_first_answer
from apps.exchange.rules.tickets import Ticket
from apps.exchange.services import orders
from apps.participants.access import caller, viewer
from apps.participants.models import Role


def _answer(request: Request, command_id: int, order_id: int, status: int = 200) -> Response:
    """202 means that the command is stored, and the exchange has yet to act on it."""
    is_answered = queries.is_answered(command_id)
    return Response(
        s.OrderSerializer(queries.order(caller(request), order_id)).data, status=status if is_answered else 202
    )


_CHOICE = [OpenApiParameter("symbol", description="Or its start."), OpenApiParameter("day", description="A date.")]


class Orders(APIView):
    @lists(
        s.OrderSerializer, OpenApiParameter("working", bool, description="Only those that may still trade."), *_CHOICE
    )
    def get(self, request: Request) -> Response:
        orders_seen = queries.orders(caller(request))
        chosen = filters(request, s.OrderFilter)
        is_working = chosen.pop("working")
        rows = queries.matching(orders_seen, **chosen)
        return listed(request, rows.filter(status__in=WORKING) if is_working else rows, s.OrderSerializer)

    @extend_schema(request=s.NewOrder, responses={201: s.OrderSerializer, 202: s.OrderSerializer}, parameters=[KEY])
    def post(self, request: Request) -> Response:
        user = viewer(request, Role.TRADER)
        data = s.NewOrder.read(request.data)
        listing = market.listing(user, data.pop("listing"))
        rate = s.pop_rate(data)
        order_id = orders.place(by=user, listing=listing, ticket=Ticket(**data), rate=rate, key=key_of(request))
        return _answer(request, order_id, order_id, 201)


class OneOrder(APIView):
    @extend_schema(operation_id="get_order", responses=s.OrderSerializer)
    def get(self, request: Request, order_id: int) -> Response:
        return Response(s.OrderSerializer(queries.order(caller(request), order_id)).data)


class Amendment(APIView):
    @extend_schema(request=s.Amendment, responses={200: s.OrderSerializer, 202: s.OrderSerializer}, parameters=[KEY])
    def post(self, request: Request, order_id: int) -> Response:
        """With `seen`, it is applied only if those fields are unchanged when it reaches the book."""
        user = caller(request)
        key = key_of(request)
        order = queries.order(user, order_id)
        body: Any = request.data
        if find_first_answer(user, key):
            changes = s.Amendment.read(body)
        else:
            changes = s.Amendment.read_change(body, s.OrderSerializer(order).data)
        sent = orders.amend(by=user, order=order, changes=changes, key=key, seen=body.get("seen"))
        return _answer(request, sent, order.id)


class Cancellation(APIView):
    @extend_schema(request=None, responses={200: s.OrderSerializer, 202: s.OrderSerializer}, parameters=[KEY])
    def post(self, request: Request, order_id: int) -> Response:
        order = queries.order(caller(request), order_id)
        return _answer(request, orders.cancel(by=caller(request), order=order, key=key_of(request)), order.id)


class Fills(APIView):
    @lists(s.OwnTrade, *_CHOICE)
    def get(self, request: Request) -> Response:
        user = caller(request)
        rows = queries.matching(queries.own_trades(user), **filters(request, s.OwnFilter))
        return listed(request, rows, s.OwnTrade, context={"member": user.organisation_id})
