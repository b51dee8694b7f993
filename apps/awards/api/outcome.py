from django.http.response import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.awards.api import serializers as s
from apps.awards.files import serve_file
from apps.awards.queries import allotments, checklist, clients, records, results
from apps.awards.rules.clients import Part
from apps.awards.services import duties
from apps.awards.services.clients import assign
from apps.convocatorias.queries import auctions
from apps.core.rest.lists import listed, lists, whole_list
from apps.core.rest.schema import KEY, files, key_of
from apps.participants.access import caller
from apps.participants.models import PARTIES, Role


class Result(APIView):
    @extend_schema(responses=s.Result)
    def get(self, request: Request, auction_id: int) -> Response:
        """404 until the auction is decided. A figure that the caller may not know is null."""
        user = caller(request)
        auction = auctions.issue(user, auction_id)
        return Response(s.Result(results.decided(auction, user)).data)


class Awards(APIView):
    @lists(s.Award)
    def get(self, request: Request, auction_id: int) -> Response:
        """What each bid that the caller may see won. Its own firm gets its client as corrected."""
        user = caller(request)
        auction = auctions.issue(user, auction_id)
        results.decided(auction)
        rows = results.awarded_bids(user, auction)
        own = allotments.identify_bids(user, auction) if user.is_bidder else {}
        return listed(request, rows, s.Award, by="folio", context={"auction": auction, "own": own})


class _Download(APIView):
    def handle_exception(self, exc: Exception) -> Response:
        answer = super().handle_exception(exc)
        if isinstance(exc, records.BeingSealed):
            answer["Retry-After"] = str(records.RETRY_AFTER)
        return answer


class Record(_Download):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, auction_id: int) -> HttpResponseBase:
        """The signed record, for `cebur verify`.

        Right after the decision it waits up to 10 seconds for the seal, and then answers 409 `record_being_sealed`.
        """
        return serve_file(caller(request), auction_id, "record", "json")


class File(_Download):
    @extend_schema(responses=files("pdf", "csv", "xlsx", "json", "zip"))
    def get(self, request: Request, auction_id: int, name: str, extension: str) -> HttpResponseBase:
        """PDF: convocatoria, form, book, letter, result-notice, placement-notice. CSV and XLSX: book, settlement.

        A firm also has confirmations.zip, and the PDFs that `confirmations/` lists.
        """
        return serve_file(caller(request), auction_id, name, extension)


class Checklist(APIView):
    @lists(s.Duty)
    def get(self, request: Request, auction_id: int) -> Response:
        return whole_list(checklist.checklist(caller(request), auctions.issue(caller(request), auction_id)), s.Duty)


class Duty(APIView):
    @extend_schema(request=None, responses={204: None})
    def post(self, request: Request, auction_id: int, name: str) -> Response:
        """Publishes `result_notice` or `placement_notice`, or marks `told` or `results_all` done by other means."""
        duties.mark_done(by=caller(request), auction=auctions.issue(caller(request), auction_id, *PARTIES), name=name)
        return Response(status=204)


class Clients(APIView):
    @extend_schema(responses=s.Holdings)
    def get(self, request: Request, auction_id: int) -> Response:
        auction = auctions.issue(caller(request), auction_id)
        return Response(s.Holdings(clients.own_holdings(caller(request), auction), context={"auction": auction}).data)

    @extend_schema(request=s.Assignment, responses=s.Holdings, parameters=[KEY])
    def post(self, request: Request, auction_id: int) -> Response:
        """A member splits its pools among clients. It replaces an earlier split."""
        auction = auctions.issue(caller(request), auction_id, Role.MEMBER)
        parts = [Part(**line) for line in s.Assignment.read(request.data)["lines"]]
        assign(by=caller(request), auction=auction, parts=parts, key=key_of(request))
        return self.get(request, auction_id)


class Settlement(APIView):
    @lists(s.Payment)
    def get(self, request: Request, auction_id: int) -> Response:
        auction = auctions.issue(caller(request), auction_id)
        return whole_list(clients.settlement(caller(request), auction), s.Payment, context={"auction": auction})
