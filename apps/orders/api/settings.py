from drf_spectacular.utils import extend_schema
from rest_framework import serializers as s
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core import clock
from apps.core.edits import edits_in_turn
from apps.core.rest.edits import Editable
from apps.core.rest.fields import Day, Figure, Input, row_of
from apps.core.rest.lists import listed, lists
from apps.custody.models import Security
from apps.orders import models
from apps.orders.queries import firm
from apps.orders.queries.clients import insider
from apps.orders.services import settings
from apps.orders.services.settings import KEEPERS
from apps.routing.api.views import Weighing


class BrokerageSettings(Editable):
    policy = s.ChoiceField(models.Policy.choices, required=False)
    band_pct = Figure(required=False)
    buy_protection_pct = Figure(required=False)
    sell_protection_pct = Figure(required=False)
    sic_buy_protection_pct = Figure(required=False)
    sic_sell_protection_pct = Figure(required=False)
    iva_pct = Figure(required=False)
    index = row_of(Security, allow_null=True, required=False)


class Udi(Input):
    day = Day()
    value = Figure()


class Classification(Editable):
    security = row_of(Security)
    liquidity = s.ChoiceField(models.Liquidity.choices, default="high")
    is_sic = s.BooleanField(default=False)
    is_restricted = s.BooleanField(default=False)


class PolicyInForce(s.Serializer):
    settings = BrokerageSettings()
    venues = s.ListField(child=s.CharField())
    weights = Weighing(many=True)


class ExecutionPolicy(APIView):
    @extend_schema(responses=PolicyInForce)
    def get(self, request: Request) -> Response:
        """How the firm works and routes its clients' orders today."""
        user = insider(request)
        found = {"settings": firm.brokerage(user), "venues": [venue.code for venue in firm.venues(user)]}
        return Response(PolicyInForce(found | {"weights": firm.weighings(user, clock.today())}).data)


class Brokerage(APIView):
    @extend_schema(responses=BrokerageSettings)
    def get(self, request: Request) -> Response:
        return Response(BrokerageSettings(firm.brokerage(insider(request, *KEEPERS))).data)

    @extend_schema(request=BrokerageSettings, responses=BrokerageSettings)
    @edits_in_turn("brokerage settings")
    def put(self, request: Request) -> Response:
        """What is left out stays as it is."""
        user = insider(request, *KEEPERS)
        terms = BrokerageSettings.read_change(request.data, BrokerageSettings(firm.brokerage(user)).data)
        settings.save_settings(by=user, **terms)
        return self.get(request)


class Udis(APIView):
    @lists(Udi)
    def get(self, request: Request) -> Response:
        return listed(request, firm.udis(insider(request, *KEEPERS)), Udi)

    @extend_schema(request=Udi, responses={201: Udi})
    def post(self, request: Request) -> Response:
        settings.add_udi(by=insider(request, *KEEPERS), **(data := Udi.read(request.data)))
        return Response(Udi(data).data, status=201)


class Classifications(APIView):
    @lists(Classification)
    def get(self, request: Request) -> Response:
        return listed(request, firm.classifications(insider(request, *KEEPERS)), Classification)

    @extend_schema(request=Classification, responses=Classification)
    @edits_in_turn("classifications")
    def put(self, request: Request) -> Response:
        user = insider(request, *KEEPERS)
        security = Classification.read(request.data)["security"]
        current = firm.classified(user, security.symbol) or models.Classification(security=security)
        terms = Classification.read_change(request.data, Classification(current).data)
        return Response(Classification(settings.classify_security(by=user, **terms)).data)
