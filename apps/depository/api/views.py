from functools import partial

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core import downloads
from apps.core.edits import edits_in_turn
from apps.core.rest.fields import Attachment
from apps.core.rest.lists import filters, listed, lists
from apps.core.rest.schema import commits, files, key_of
from apps.custody.queries.accounts import HOLDERS, VIEWERS
from apps.depository import exports
from apps.depository.api import serializers as s
from apps.depository.models import Upload
from apps.depository.queries import matching, orders, reconciliation
from apps.depository.rules.confirmations import read_confirmations
from apps.depository.services import confirming, depositors, dispatches
from apps.participants.access import actor, caller, viewer
from apps.participants.models import Role


class Depositors(APIView):
    @lists(s.Depositor)
    def get(self, request: Request) -> Response:
        """How the caller's organisation settles, or for a supervisor how each does."""
        rows = orders.organisations(viewer(request, *VIEWERS))
        return listed(request, rows, s.Depositor, describe=lambda page: list(map(orders.find_depositor, page)))


class OneDepositor(APIView):
    @extend_schema(request=s.DepositorChange, responses=s.Depositor)
    @edits_in_turn("organisation_id")
    def put(self, request: Request, organisation_id: int) -> Response:
        """The operator sets where an organisation's later settlements are made."""
        user = viewer(request, Role.OPERATOR)
        organisation = get_object_or_404(orders.organisations(user), id=organisation_id)
        data = s.DepositorChange.read_change(request.data, s.Depositor(orders.find_depositor(organisation)).data)
        return Response(s.Depositor(depositors.set_depositor(by=user, organisation=organisation, **data)).data)


class DepositoryInstructions(APIView):
    @lists(s.DepositoryInstruction, s.DepositoryFilter)
    def get(self, request: Request) -> Response:
        """The caller's side of each settlement at the depository. A supervisor gets both sides."""
        user = caller(request)
        rows = orders.lines(user)
        if filters(request, s.DepositoryFilter).get("status"):
            rows = orders.list_open_lines(user)
        return listed(request, rows, s.DepositoryInstruction, describe=partial(orders.list_entries, user))


class DepositoryFiles(APIView):
    @lists(s.DepositoryFile)
    def get(self, request: Request) -> Response:
        return listed(request, orders.dispatches(caller(request)), s.DepositoryFile)

    @commits(None, s.DepositoryFile)
    def post(self, request: Request) -> Response:
        """Makes a file of the instructions and the cancellations that no earlier file has."""
        user = actor(request, *HOLDERS)
        dispatch_id = dispatches.make_dispatch(by=user, key=key_of(request))
        return Response(s.DepositoryFile(orders.dispatch(user, dispatch_id)).data, status=201)


class DepositoryDownload(APIView):
    @extend_schema(responses=files("csv", "xlsx", "txt"))
    def get(self, request: Request, dispatch_id: int, extension: str) -> HttpResponse:
        """As `csv` or `xlsx`, or as ISO 15022 messages with `txt`."""
        return downloads.respond(exports.export_dispatch(caller(request), dispatch_id, extension))


class DepositoryPreview(APIView):
    only_reads = True

    @extend_schema(request=Attachment, responses=s.DepositoryMatches)
    def post(self, request: Request) -> Response:
        """Says what a sheet of confirmations, or a file of MT544 to MT547, would do. It stores nothing."""
        user = actor(request, *confirming.CONFIRMERS)
        matches = matching.match_confirmations(user, read_confirmations(Attachment.read(request.data).content))
        return Response(s.DepositoryMatches({"confirmations": matches}).data)


class DepositoryConfirming(APIView):
    @commits(Attachment, s.DepositoryUpload)
    def post(self, request: Request) -> Response:
        """Takes all of the file's confirmations, or none."""
        user = actor(request, *confirming.CONFIRMERS)
        upload_id = confirming.confirm_file(by=user, data=Attachment.read(request.data).content, key=key_of(request))
        return Response(s.DepositoryUpload(Upload.objects.get(id=upload_id)).data, status=201)


class DepositoryComparing(APIView):
    only_reads = True

    @extend_schema(request=s.DepositoryStatement, responses=s.DepositoryComparison)
    def post(self, request: Request) -> Response:
        """Compares a statement of holdings, as a sheet or an MT535, with the ledger. It stores nothing."""
        user = reconciliation.require_comparer(caller(request))
        data = s.DepositoryStatement.read(request.data)
        found = reconciliation.compare_statement(user, data["file"].content, data["day"])
        return Response(s.DepositoryComparison(found).data)
