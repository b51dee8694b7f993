"""An issue's costs, its net proceeds and its all-in cost."""

from typing import Any

from django.http import Http404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers as s
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.awards.queries.costing import state_costs
from apps.convocatorias.models import Auction, CostKind
from apps.convocatorias.queries import papers
from apps.convocatorias.services.papers import set_costs
from apps.core.edits import edits_in_turn
from apps.core.rest.edits import Editable
from apps.core.rest.fields import Figure, Input
from apps.notes.rules.costs import MOST_COSTS, make_cost
from apps.participants.access import caller
from apps.participants.models import User


class IssueCost(Input):
    name = s.CharField(max_length=80)
    kind = s.ChoiceField(CostKind.choices)
    figure = Figure(help_text="Pesos, a percent of the amount, or a percent of it a year.")
    has_iva = s.BooleanField(default=False, help_text="IVA of 16% comes on top.")

    def validate(self, attrs: dict[str, Any]) -> Any:
        return make_cost(**attrs)


class NewCosts(Editable):
    costs = s.ListField(child=IssueCost(), max_length=MOST_COSTS)


class CostCharge(s.Serializer):
    name = s.CharField(source="cost.name")
    fee = Figure()
    iva = Figure()
    total = Figure()


class NetCost(s.Serializer):
    total = Figure(help_text="All the costs, with their IVA.")
    net_proceeds = Figure(allow_null=True)
    all_in = Figure(allow_null=True, help_text="The yield at which the note's payments are worth the net proceeds.")


class CostStatement(NetCost):
    costs = IssueCost(many=True)
    amount = Figure(help_text="The pesos of face value that the charges are on: the target, until it is allocated.")
    charges = CostCharge(many=True)
    proceeds = Figure(allow_null=True)
    all_in_spread = Figure(allow_null=True, help_text="The same over a floating note's reference.")
    is_at_issue_price = s.BooleanField(help_text="The book is too small to tell the proceeds to this caller exactly.")


def _show(user: User, auction: Auction) -> Any:
    if (statement := state_costs(user, auction)) is None:
        raise Http404
    return CostStatement(statement).data


class Costs(APIView):
    @extend_schema(responses=CostStatement)
    def get(self, request: Request, auction_id: int) -> Response:
        """Only for the issuer and the coordinator, until the aviso de colocación is published."""
        return Response(_show(caller(request), papers.find_issue(caller(request), auction_id)))

    @extend_schema(request=NewCosts, responses=CostStatement)
    @edits_in_turn("auction_id")
    def put(self, request: Request, auction_id: int) -> Response:
        """Replaces the costs. They cannot change once the aviso is published."""
        user = caller(request)
        auction = papers.find_own_issue(user, auction_id)
        set_costs(by=user, auction=auction, **NewCosts.read_change(request.data, _show(user, auction)))
        return Response(_show(user, auction))
