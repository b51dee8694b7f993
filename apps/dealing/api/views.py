from typing import Any

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.bids.api.views import describe_sent
from apps.bids.rules.guards import Assent
from apps.bids.services import intake
from apps.convocatorias.queries import auctions
from apps.core import clock
from apps.core.refusals import Conflict, Problem
from apps.core.rest.errors import describe
from apps.core.rest.lists import filters, listed, lists, whole_list
from apps.core.rest.schema import commits, key_of
from apps.dealing.api import serializers as s
from apps.dealing.models import PadOrder
from apps.dealing.queries import board, orders
from apps.dealing.queries.checks import CheckedOrder, check_orders
from apps.dealing.services import entry
from apps.dealing.services.sending import Consent, send_orders
from apps.dealing.services.writer import locked
from apps.participants.access import caller, dealer
from apps.participants.models import User

_OPTIONAL_KEY = OpenApiParameter("Idempotency-Key", location=OpenApiParameter.HEADER, description="Makes a retry safe.")


def _check(user: User, rows: list[PadOrder]) -> list[CheckedOrder]:
    checked = check_orders(user.organisation_id, rows, orders.live_auctions(user))
    folios = orders.find_folios(rows)
    for one in checked:
        one.folio = folios.get(one.order.id)
    return checked


def _describe_order(user: User, order_id: int) -> Any:
    return s.PadOrder(_check(user, [orders.order(user, order_id)])[0]).data


class Board(APIView):
    @lists(s.BoardRow)
    def get(self, request: Request) -> Response:
        """The day's auctions, with what closes next first."""
        user = caller(request)
        list_rows = board.list_desk_rows if user.is_desk else board.list_firm_rows
        return whole_list(list_rows(user if user.is_desk else dealer(request), clock.now()), s.BoardRow)


class BoardTranches(APIView):
    @lists(s.BoardTranche)
    def get(self, request: Request) -> Response:
        """The rest of the board: each tranche of the firm's books, which takes orders and not bids."""
        rows = board.list_deal_rows(dealer(request), clock.now())
        described = [offer._asdict() | {"rate": offer.rate, "phase": phase} for offer, phase in rows]
        return whole_list(described, s.BoardTranche)


class Pad(APIView):
    @lists(s.PadOrder, s.PadSearch)
    def get(self, request: Request) -> Response:
        """The firm's unsent orders."""
        user = dealer(request)
        search = filters(request, s.PadSearch)
        rows = orders.taken_on(user, search["day"]) if "day" in search else orders.unsent(user)
        if "auction" in search:
            rows = rows.filter(auction=search["auction"])
        return listed(request, orders.with_state(rows), s.PadOrder, describe=lambda page: _check(user, page))

    @extend_schema(request=s.NewPadOrder, responses={201: s.PadOrder}, parameters=[_OPTIONAL_KEY])
    def post(self, request: Request) -> Response:
        """Puts an order on the pad. It is no bid until it is sent."""
        user = dealer(request)
        data = s.NewPadOrder.read(request.data)
        data["auction"] = auctions.published(user, data["auction"])
        order = entry.add_order(by=user, key=key_of(request), **data)
        return Response(_describe_order(user, order.id), status=201)


class OnePadOrder(APIView):
    @extend_schema(responses=s.PadOrder)
    def get(self, request: Request, order_id: int) -> Response:
        return Response(_describe_order(dealer(request), order_id))

    @extend_schema(request=s.PadOrderChange, responses=s.PadOrder)
    def put(self, request: Request, order_id: int) -> Response:
        """Replaces an unsent order."""
        user = dealer(request)
        orders.order(user, order_id)
        with locked(user):
            data = s.PadOrderChange.read_change(request.data, _describe_order(user, order_id))
            data["auction"] = auctions.published(user, data["auction"])
            entry.change_order(by=user, order=orders.order(user, order_id), **data)
        return Response(_describe_order(user, order_id))

    @extend_schema(responses={204: None})
    def delete(self, request: Request, order_id: int) -> Response:
        """Discards an unsent order."""
        entry.discard_order(by=dealer(request), order_id=order_id)
        return Response(status=204)


class PadSending(APIView):
    @commits(s.Sending, s.SentSets, status=200)
    def post(self, request: Request) -> Response:
        """Sends one irrevocable set for each auction. Each is taken whole or not at all, and has its own status."""
        user = dealer(request)
        data = s.Sending.read(request.data)
        stamps = {order_id: data["stamps"].get(str(order_id)) for order_id in data["orders"]}
        consent = Consent(stamps, {}, Assent(is_confirmed=data["confirm"]))
        dispatch = send_orders(by=user, consent=consent, origin=intake.BY_API, key=key_of(request))
        return Response({"sets": [_describe_set(one) for one in dispatch.sets]})


def _describe_set(tried: dict[str, Any]) -> dict[str, Any]:
    """Says what has become of a set. One that was held and never released is by now refused."""
    named = {"auction": tried["auction"], "orders": tried["orders"], "bids": []}
    problems = [Problem.restored(problem) for problem in tried.get("problems", [])]
    if not problems:
        try:
            return named | describe_sent(intake.repeat_answer(tried["id"]))
        except Conflict as ending:
            problems = ending.problems
    return named | {"status": "refused", "errors": describe(problems)}
