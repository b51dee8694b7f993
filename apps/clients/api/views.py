from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.clients import exports, queries
from apps.clients.api import serializers as s
from apps.clients.models import RegisteredClient
from apps.clients.services import importing, register
from apps.convocatorias.queries.auctions import known_issuers
from apps.core import downloads
from apps.core.edits import edits_in_turn
from apps.core.repeats import OPTIONAL_KEY, create_once_by_key
from apps.core.rest.errors import describe
from apps.core.rest.fields import Attachment
from apps.core.rest.lists import filters, listed, lists
from apps.core.rest.schema import files
from apps.participants.access import caller, require
from apps.participants.models import User


def _reader(request: Request) -> User:
    return queries.reader(caller(request))


def _keeper(request: Request) -> User:
    user = _reader(request)
    require(queries.may_keep(user))
    return user


def _find_client(user: User, entry_id: int) -> RegisteredClient:
    return get_object_or_404(queries.search(user), id=entry_id)


class RegisteredClients(APIView):
    @lists(s.RegisteredClient, s.RegisterSearch)
    def get(self, request: Request) -> Response:
        """The firm's register of clients."""
        rows = queries.search(_reader(request), **filters(request, s.RegisterSearch))
        return listed(request, rows, s.RegisteredClient)

    @extend_schema(request=s.RegisteredClient, responses={201: s.RegisteredClient}, parameters=[OPTIONAL_KEY])
    def post(self, request: Request) -> Response:
        """A name with near matches gets 409, which lists them, unless it has `confirm`."""
        user = _keeper(request)
        terms = s.RegisteredClient.read(request.data)
        entry_id = create_once_by_key(request, lambda: register.save_client(by=user, **terms).id)
        return Response(s.RegisteredClient(_find_client(user, entry_id)).data, status=201)


class OneRegisteredClient(APIView):
    @extend_schema(responses=s.RegisteredClient)
    def get(self, request: Request, entry_id: int) -> Response:
        return Response(s.RegisteredClient(_find_client(caller(request), entry_id)).data)

    @extend_schema(request=s.RegisteredClient, responses=s.RegisteredClient)
    @edits_in_turn("entry_id")
    def put(self, request: Request, entry_id: int) -> Response:
        """What is left out stays as it is."""
        client = _find_client(caller(request), entry_id)
        user = _keeper(request)
        kept = {"contract": client.contract, "rfc": client.rfc, "is_active": client.is_active}
        change = s.RegisteredClient.read_change(request.data, s.RegisteredClient(client).data)
        register.save_client(by=user, client=client, **kept | change)
        return Response(s.RegisteredClient(_find_client(user, entry_id)).data)


def _describe_limits(client: RegisteredClient) -> Any:
    return s.ClientLimits({"limits": queries.list_limits(client)}).data


class ClientLimits(APIView):
    @extend_schema(responses=s.ClientLimits)
    def get(self, request: Request, entry_id: int) -> Response:
        return Response(_describe_limits(queries.registered_client(caller(request), entry_id)))

    @extend_schema(request=s.ClientLimits, responses=s.ClientLimits)
    @edits_in_turn("entry_id")
    def put(self, request: Request, entry_id: int) -> Response:
        """An administrator replaces all of the client's limits."""
        user = caller(request)
        client = queries.registered_client(user, entry_id)
        require(user.is_administrator)
        change = s.ClientLimits.read_change(request.data, _describe_limits(client))
        limits = [register.Limit(**limit) for limit in change["limits"]]
        issuer_ids = set(known_issuers(user).values_list("id", flat=True))
        register.set_limits(by=user, client=client, limits=limits, issuer_ids=issuer_ids)
        return Response(_describe_limits(client))


class LimitIssuers(APIView):
    @lists(s.LimitIssuer)
    def get(self, request: Request) -> Response:
        """The issuers that a limit may name: those whose auctions the firm has been invited to."""
        return listed(request, known_issuers(_reader(request)), s.LimitIssuer)


def _describe_preview(preview: importing.Preview) -> Any:
    rows = [
        {**step.row._asdict(), "row": step.row.number, "outcome": step.outcome.value, "doubts": describe(step.doubts)}
        for step in preview.steps
    ]
    return s.RegisterPreview({"rows": rows, "warnings": describe(preview.warnings), "version": preview.version}).data


class RegisterSheet(APIView):
    only_reads = True

    @extend_schema(request=Attachment, responses=s.RegisterPreview)
    def post(self, request: Request) -> Response:
        """Says what importing the sheet would do, and stores nothing."""
        user = _keeper(request)
        return Response(
            _describe_preview(importing.preview_import(by=user, data=Attachment.read(request.data).content))
        )


class RegisterImport(APIView):
    @extend_schema(request=s.RegisterUpload, responses=s.RegisterPreview)
    def post(self, request: Request) -> Response:
        """Adds the sheet's clients. Sending it again adds nothing more."""
        user = _keeper(request)
        return Response(_describe_preview(importing.import_clients(by=user, **s.RegisterUpload.read(request.data))))


class RegisterFile(APIView):
    @extend_schema(responses=files("csv", "xlsx"))
    def get(self, request: Request, extension: str) -> HttpResponse:
        """The register, as `csv` or `xlsx`."""
        return downloads.respond(exports.export_register(caller(request), extension))
