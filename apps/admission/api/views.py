from django.http import Http404
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.admission.api import serializers as s
from apps.admission.queries import firms
from apps.admission.queries.credentials import list_credentials
from apps.admission.services import credentials
from apps.admission.services.networks import set_networks
from apps.core.edits import edits_in_turn
from apps.core.requests import address_of
from apps.core.rest.lists import listed, lists, whole_list
from apps.participants.access import caller
from apps.participants.api.serializers import NewToken, Token, User
from apps.participants.authentication import get_grant
from apps.participants.queries import directory, powers
from apps.participants.services import users


class Networks(APIView):
    @extend_schema(responses=s.AllowedNetworks)
    def get(self, request: Request, organisation_id: int) -> Response:
        return Response({"networks": firms.find_firm(caller(request), organisation_id).allowed_networks})

    @extend_schema(request=s.AllowedNetworks, responses=s.AllowedNetworks)
    @edits_in_turn("organisation_id")
    def put(self, request: Request, organisation_id: int) -> Response:
        """Replaces the firm's allow-list, which must hold the caller's own address. The operator can only empty it."""
        firm = firms.find_firm(caller(request), organisation_id)
        change = s.AllowedNetworks.read_change(request.data, {"networks": firm.allowed_networks})
        set_networks(by=caller(request), firm=firm, address=address_of(request), **change)
        return Response({"networks": firm.allowed_networks})


class Credentials(APIView):
    @lists(s.Credential)
    def get(self, request: Request, organisation_id: int) -> Response:
        """The firm's live tokens and sessions, as far as the caller may end them."""
        return whole_list(list_credentials(caller(request), organisation_id), s.Credential)


class FirmToken(APIView):
    @extend_schema(responses={204: None})
    def delete(self, request: Request, organisation_id: int, token_id: int) -> Response:
        """Revokes the token, and those that it made."""
        credentials.end_token(by=caller(request), organisation_id=organisation_id, token_id=token_id)
        return Response(status=204)


class FirmSession(APIView):
    @extend_schema(responses={204: None})
    def delete(self, request: Request, organisation_id: int, visit_id: int) -> Response:
        """Signs that browser out."""
        credentials.end_session(by=caller(request), organisation_id=organisation_id, visit_id=visit_id)
        return Response(status=204)


class FirmFixSession(APIView):
    @extend_schema(responses={204: None})
    def delete(self, request: Request, organisation_id: int, session_id: int) -> Response:
        """Ends its password and its connection. Only the operator can give it a new password."""
        credentials.end_fix_session(by=caller(request), organisation_id=organisation_id, session_id=session_id)
        return Response(status=204)


class ServiceAccounts(APIView):
    @extend_schema(request=s.ServiceAccount, responses={201: User})
    def post(self, request: Request, organisation_id: int) -> Response:
        """Adds a service account. It is listed, changed and deactivated as any user is."""
        user = caller(request)
        firm = directory.organisation(user, organisation_id)
        if not powers.list_service_roles(user, firm):
            raise Http404
        service = users.add_service_account(by=user, organisation=firm, **s.ServiceAccount.read(request.data))
        return Response(User(service).data, status=201)


class ServiceTokens(APIView):
    @lists(Token)
    def get(self, request: Request, user_id: int) -> Response:
        """A service account's tokens."""
        return listed(request, directory.tokens(firms.find_service(caller(request), user_id)), Token)

    @extend_schema(request=Token, responses={201: NewToken})
    def post(self, request: Request, user_id: int) -> Response:
        """The secret is in this answer only. It gets no wider scope or later expiry than the caller's token."""
        user = caller(request)
        service = firms.find_service(user, user_id)
        terms = Token.read(request.data)
        token, secret = credentials.issue_token(by=user, service=service, within=get_grant(request), **terms)
        return Response({**Token(token).data, "token": secret}, status=201)
