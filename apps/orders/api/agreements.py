from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers as s
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core import downloads
from apps.core.rest.fields import Attachment
from apps.core.rest.lists import listed, lists
from apps.core.rest.schema import files
from apps.orders import documents
from apps.orders.queries import clients
from apps.orders.queries.clients import insider
from apps.orders.services import agreements
from apps.participants.models import Role


class Agreement(s.Serializer):
    id = s.IntegerField()
    name = s.CharField(source="title")
    at = s.DateTimeField()
    withdrawn_at = s.DateTimeField(allow_null=True)


class Agreements(APIView):
    @lists(Agreement)
    def get(self, request: Request, contract_id: int) -> Response:
        contract = clients.contract(user := insider(request), contract_id)
        return listed(request, clients.agreements(user, contract), Agreement)

    @extend_schema(request=Attachment, responses={201: Agreement})
    def post(self, request: Request, contract_id: int) -> Response:
        """A signed PDF of up to 5 MB."""
        contract = clients.contract(user := insider(request, Role.BACK_OFFICE), contract_id)
        file = Attachment.read(request.data)
        made = agreements.add_agreement(by=user, contract=contract, title=file.name, content=file.content)
        return Response(Agreement(made).data, status=201)


class OneAgreement(APIView):
    @extend_schema(responses=files("pdf"))
    def get(self, request: Request, contract_id: int, agreement_id: int) -> HttpResponse:
        return downloads.respond(documents.agreement(clients.agreement(insider(request), contract_id, agreement_id)))

    @extend_schema(responses={204: None})
    def delete(self, request: Request, contract_id: int, agreement_id: int) -> Response:
        """Withdraws it from the client's sight. It is kept."""
        user = insider(request, Role.BACK_OFFICE)
        agreements.withdraw_agreement(by=user, agreement=clients.agreement(user, contract_id, agreement_id))
        return Response(status=204)


class Declaration(APIView):
    @extend_schema(responses=files("pdf"))
    def get(self, request: Request, contract_id: int) -> HttpResponse:
        """The one that a client signs to become eligible for the desk."""
        return downloads.respond(documents.declaration(clients.contract(insider(request), contract_id)))
