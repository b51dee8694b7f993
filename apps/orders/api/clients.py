from decimal import Decimal

from django.utils.translation import gettext
from drf_spectacular.utils import extend_schema
from rest_framework import serializers as s
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core import clock
from apps.core.edits import edits_in_turn
from apps.core.money import scaled
from apps.core.repeats import OPTIONAL_KEY, create_once_by_key
from apps.core.rest.edits import Editable
from apps.core.rest.errors import describe
from apps.core.rest.fields import Attachment, Day, Figure, Filter, Id, Symbol, row_of
from apps.core.rest.lists import listed, lists, narrow, whole_list
from apps.core.rest.schema import Problem
from apps.orders import models
from apps.orders.queries import clients as queries
from apps.orders.queries import instructions, positions
from apps.orders.queries.clients import insider
from apps.orders.services import clients, importing
from apps.participants.models import Role, User

_ZERO = Decimal(0)


class BrokerageClient(Editable):
    id = s.IntegerField(read_only=True)
    name = s.CharField(max_length=150)
    tax_id = s.CharField(max_length=20, default="", allow_blank=True)
    kind = s.ChoiceField(models.ClientKind.choices[:-1])
    adviser = row_of(User, allow_null=True, default=None)
    investments = Figure(default=_ZERO)
    income_last_year = Figure(default=_ZERO)
    income_year_before = Figure(default=_ZERO)
    traded_before = Figure(default=_ZERO)
    has_tools = s.BooleanField(default=False)
    declared_on = Day(allow_null=True, default=None)


class ClientStanding(BrokerageClient):
    shortfall = s.SerializerMethodField(help_text="Why it may not instruct the desk. Empty if it may.")

    def get_shortfall(self, client: models.Client) -> str:
        return gettext(why) if (why := queries.shortfall(client, clock.today())) else ""


class ContractChange(Editable):
    is_discretionary = s.BooleanField(default=False)
    is_taxable = s.BooleanField(required=False, help_text="Bears ISR. By default true, or as it was.")
    starts_on = Day(required=False)
    ends_on = Day(allow_null=True, default=None)
    commission_pct = Figure()


class Contract(ContractChange):
    id = s.IntegerField(read_only=True)
    client = Id(source="client_id")
    number = s.CharField(max_length=20)
    custody_account = s.IntegerField(source="account_id", read_only=True)


class ContractStanding(Contract):
    shortened = s.SerializerMethodField(help_text="The ids of the live instructions that its end cuts short.")

    def get_shortened(self, contract: models.Contract) -> list[int]:
        return list(instructions.cut_short(contract).values_list("pk", flat=True))


class AuthorisedPerson(Editable):
    id = s.IntegerField(read_only=True)
    name = s.CharField(max_length=150)
    tax_id = s.CharField(max_length=20, required=False, allow_blank=True, help_text="Links one person's contracts.")
    capacity = s.ChoiceField(models.Capacity.choices)
    user = row_of(User, allow_null=True, default=None)
    is_active = s.BooleanField(default=True)


class _Held(Figure):
    def get_attribute(self, position: positions.Position) -> Decimal:
        return scaled(getattr(position, str(self.field_name)), 0 if position.security else 2)


class ClientPosition(s.Serializer):
    symbol = s.CharField(source="security", allow_null=True, help_text="Null for cash.")
    settled = _Held()
    net = _Held(help_text="With trades that are yet to settle.")
    free = _Held(help_text="Buying power, or the titles that can be sold.")
    last = Figure(allow_null=True)
    borrowed = _Held(help_text="Owed back, so in neither `net` nor `free`.")
    free_to_short = _Held()


class Imported(s.Serializer):
    contracts = s.IntegerField()
    warnings = Problem(many=True, help_text="Says so if the contracts opened with no commission.")


def _office(request: Request) -> User:
    return insider(request, Role.BACK_OFFICE)


class BrokerageClients(APIView):
    @lists(BrokerageClient)
    def get(self, request: Request) -> Response:
        return listed(request, queries.clients(insider(request)), BrokerageClient)

    @extend_schema(request=BrokerageClient, responses={201: ClientStanding}, parameters=[OPTIONAL_KEY])
    def post(self, request: Request) -> Response:
        user = _office(request)
        terms = BrokerageClient.read(request.data)
        client_id = create_once_by_key(request, lambda: clients.save_client(by=user, **terms).id)
        return Response(ClientStanding(queries.client(user, client_id)).data, status=201)


class OneClient(APIView):
    @extend_schema(responses=ClientStanding)
    def get(self, request: Request, client_id: int) -> Response:
        return Response(ClientStanding(queries.client(insider(request), client_id)).data)

    @extend_schema(request=BrokerageClient, responses=ClientStanding)
    @edits_in_turn("client_id")
    def put(self, request: Request, client_id: int) -> Response:
        client = queries.client(user := _office(request), client_id)
        terms = BrokerageClient.read_change(request.data, ClientStanding(client).data)
        return Response(ClientStanding(clients.save_client(by=user, client=client, **terms)).data)


class ClientImport(APIView):
    @extend_schema(request=Attachment, responses={201: Imported})
    def post(self, request: Request) -> Response:
        sheet = importing.import_clients(by=_office(request), data=Attachment.read(request.data).content)
        return Response({"contracts": len(sheet.openings), "warnings": describe(sheet.warnings)}, status=201)


class ContractFilter(Filter):
    number = Symbol()
    client = Id(source="client_id")


class Contracts(APIView):
    @lists(Contract, ContractFilter)
    def get(self, request: Request) -> Response:
        return listed(
            request,
            narrow(request, queries.contracts(insider(request)).select_related("account"), ContractFilter),
            Contract,
        )

    @extend_schema(request=Contract, responses={201: Contract})
    def post(self, request: Request) -> Response:
        user = _office(request)
        data = Contract.read(request.data)
        client = queries.client(user, data.pop("client_id"))
        return Response(Contract(clients.save_contract(by=user, client=client, **data)).data, status=201)


class OneContract(APIView):
    @extend_schema(responses=ContractStanding)
    def get(self, request: Request, contract_id: int) -> Response:
        return Response(ContractStanding(queries.contract(insider(request), contract_id)).data)

    @extend_schema(request=ContractChange, responses=ContractStanding)
    @edits_in_turn("contract_id")
    def put(self, request: Request, contract_id: int) -> Response:
        user = _office(request)
        found = queries.contract(user, contract_id)
        terms = ContractChange.read_change(request.data, ContractStanding(found).data)
        saved = clients.save_contract(by=user, client=found.client, contract=found, **terms)
        return Response(ContractStanding(saved).data)


class ContractPositions(APIView):
    @lists(ClientPosition)
    def get(self, request: Request, contract_id: int) -> Response:
        return whole_list(
            positions.positions(queries.contract(insider(request), contract_id), clock.now()), ClientPosition
        )


class People(APIView):
    @lists(AuthorisedPerson)
    def get(self, request: Request, contract_id: int) -> Response:
        return listed(request, queries.contract(insider(request), contract_id).people.all(), AuthorisedPerson)

    @extend_schema(request=AuthorisedPerson, responses={201: AuthorisedPerson}, parameters=[OPTIONAL_KEY])
    def post(self, request: Request, contract_id: int) -> Response:
        user = _office(request)
        contract = queries.contract(user, contract_id)
        terms = AuthorisedPerson.read(request.data)
        person_id = create_once_by_key(request, lambda: clients.save_person(by=user, contract=contract, **terms).id)
        return Response(AuthorisedPerson(queries.person(contract, person_id)).data, status=201)


class OnePerson(APIView):
    @extend_schema(request=AuthorisedPerson, responses=AuthorisedPerson)
    @edits_in_turn("person_id")
    def put(self, request: Request, contract_id: int, person_id: int) -> Response:
        user = _office(request)
        contract = queries.contract(user, contract_id)
        person = queries.person(contract, person_id)
        terms = AuthorisedPerson.read_change(request.data, AuthorisedPerson(person).data)
        clients.save_person(by=user, contract=contract, person=person, **terms)
        return Response(AuthorisedPerson(person).data)
