"""Loading the notes that an issuer issued elsewhere."""

from typing import Any

from django.http import HttpResponse
from django.utils.translation import gettext
from drf_spectacular.utils import extend_schema
from rest_framework import serializers as s
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core import downloads
from apps.core.rest.fields import Attachment, Figure, Reason
from apps.core.rest.lists import listed, lists
from apps.core.rest.schema import KEY, files, key_of
from apps.participants.access import caller, viewer
from apps.participants.models import Role
from apps.treasury import exports
from apps.treasury.models import LoadState
from apps.treasury.queries import loads
from apps.treasury.rules.listed import write_note
from apps.treasury.services import loads as services
from apps.treasury.services.undoing import undo_load


class ListedHolder(s.Serializer):
    custodian = s.CharField(allow_blank=True, help_text="A firm's code. Blank for titles that are kept elsewhere.")
    name = s.CharField(allow_blank=True)
    rfc = s.CharField(allow_blank=True)
    titles = s.IntegerField()


class ListedNote(s.Serializer):
    row = s.IntegerField()
    ticker = s.CharField()
    isin = s.CharField(allow_blank=True)
    issue_number = s.IntegerField(allow_null=True)
    terms = s.DictField()
    titles = s.IntegerField()
    holders = ListedHolder(many=True)


class DebtChecks(s.Serializer):
    obstacles = s.ListField(child=s.CharField(), help_text="Why it can be neither sent nor confirmed.")
    waits = s.ListField(child=s.CharField(), help_text="Why the operator cannot confirm it today.")
    warnings = s.ListField(child=s.CharField())
    outstanding = Figure(help_text="The pesos that count against the programme.")


class DebtPreview(DebtChecks):
    notes = ListedNote(many=True)


class DebtLoad(s.Serializer):
    id = s.IntegerField()
    programme = s.IntegerField(source="programme_id")
    state = s.CharField(help_text=", ".join(LoadState.values))
    at = s.DateTimeField()
    answered_at = s.DateTimeField(allow_null=True)
    reason = s.CharField(allow_blank=True)
    notes = ListedNote(source="stored_notes", many=True)


class CheckedDebtLoad(DebtLoad):
    checks = DebtChecks()


def _describe(preview: loads.Preview) -> dict[str, Any]:
    told = {
        name: [one.detail(gettext) for one in getattr(preview, name)] for name in ("obstacles", "waits", "warnings")
    }
    return {**told, "outstanding": preview.outstanding, "notes": [write_note(line.listed) for line in preview.lines]}


def _shown(request: Request, load_id: int, status: int = 200) -> Response:
    load = loads.load(caller(request), load_id)
    checks = DebtChecks(_describe(loads.preview_load(load))).data
    return Response({**DebtLoad(load).data, "checks": checks}, status=status)


class Template(APIView):
    @extend_schema(responses=files("csv", "xlsx"))
    def get(self, request: Request, extension: str) -> HttpResponse:
        """The sheet's headings, as `csv` or `xlsx`."""
        viewer(request, Role.ISSUER)
        return downloads.respond(exports.make_template(extension))


class LoadSheet(APIView):
    only_reads = True

    @extend_schema(request=Attachment, responses=DebtPreview)
    def post(self, request: Request, programme_id: int) -> Response:
        """Says how a sheet of existing notes reads, and stores nothing."""
        programme = loads.own_programme(caller(request), programme_id)
        preview = loads.preview_sheet(programme, Attachment.read(request.data).content)
        return Response(DebtPreview(_describe(preview)).data)


class Import(APIView):
    @extend_schema(request=Attachment, responses={201: CheckedDebtLoad}, parameters=[KEY])
    def post(self, request: Request, programme_id: int) -> Response:
        """Sends the sheet to the operator. Nothing is loaded until it confirms."""
        user = caller(request)
        programme = loads.own_programme(user, programme_id)
        data = Attachment.read(request.data).content
        return _shown(request, services.submit_sheet(by=user, programme=programme, data=data, key=key_of(request)), 201)


class Loads(APIView):
    @lists(DebtLoad)
    def get(self, request: Request) -> Response:
        return listed(request, loads.loads(caller(request)), DebtLoad)


class OneLoad(APIView):
    @extend_schema(responses=CheckedDebtLoad)
    def get(self, request: Request, load_id: int) -> Response:
        return _shown(request, load_id)


class LoadConfirmation(APIView):
    @extend_schema(request=None, responses=CheckedDebtLoad, parameters=[KEY])
    def post(self, request: Request, load_id: int) -> Response:
        """The operator creates the notes and deposits their holders' titles."""
        user = viewer(request, Role.OPERATOR)
        return _shown(request, services.confirm_load(by=user, load=loads.load(user, load_id), key=key_of(request)))


class LoadDeclining(APIView):
    @extend_schema(request=Reason, responses=CheckedDebtLoad, parameters=[KEY])
    def post(self, request: Request, load_id: int) -> Response:
        user = viewer(request, Role.OPERATOR)
        load = loads.load(user, load_id)
        return _shown(
            request, services.decline_load(by=user, load=load, key=key_of(request), **Reason.read(request.data))
        )


class LoadUndoing(APIView):
    @extend_schema(request=Reason, responses=CheckedDebtLoad, parameters=[KEY])
    def post(self, request: Request, load_id: int) -> Response:
        """The operator takes a wrong load back. It gets 409 `load_in_use` once anything has used one of its notes."""
        user = viewer(request, Role.OPERATOR)
        load = loads.load(user, load_id)
        return _shown(request, undo_load(by=user, load=load, key=key_of(request), **Reason.read(request.data)))


class LoadWithdrawal(APIView):
    @extend_schema(request=None, responses=CheckedDebtLoad, parameters=[KEY])
    def post(self, request: Request, load_id: int) -> Response:
        """The issuer takes a load back before the operator has answered."""
        user = viewer(request, Role.ISSUER)
        return _shown(request, services.withdraw_load(by=user, load=loads.load(user, load_id), key=key_of(request)))
