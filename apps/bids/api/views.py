from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.bids import documents
from apps.bids.api import serializers as s
from apps.bids.models import Hold
from apps.bids.queries import bids, seats
from apps.bids.queries.review import screen_of
from apps.bids.rules.guards import Assent
from apps.bids.rules.sheet import UPLOAD_LIMITS, read_sheet
from apps.bids.services import desk, intake
from apps.convocatorias.queries import auctions
from apps.core.downloads import respond
from apps.core.rest.errors import describe
from apps.core.rest.fields import Attachment
from apps.core.rest.lists import listed, lists
from apps.core.rest.schema import KEY, files, key_of
from apps.participants.access import caller
from apps.participants.models import BIDDERS, DESK_STAFF

SENT = {201: s.Accepted, 202: s.AwaitingRelease}


def describe_sent(sent: intake.Taken | intake.Held) -> dict[str, Any]:
    warnings = describe(sent.warnings)
    if isinstance(sent, intake.Held):
        return {"status": Hold.WAITING.value, "release": str(sent.id), "warnings": warnings}
    folios = [
        {"folio": bid["folio"], "received_at": bid["received_at"], "reference": reference}
        for bid, reference in zip(sent.receipt["bids"], sent.references, strict=True)
    ]
    return {"status": "taken", "bids": folios, "warnings": warnings, "receipt": sent.receipt}


def _answer(sent: intake.Taken | intake.Held) -> Response:
    return Response(describe_sent(sent), status=202 if isinstance(sent, intake.Held) else 201)


def _find_bids(request: Request, auction_id: int) -> tuple[QuerySet[Any], type[s.BookedBid]]:
    """Returns the bids that the caller may see, and the serializer that shows as much of each as it may."""
    user = caller(request)
    rows = bids.bids(user, auctions.published(user, auction_id))
    if user.is_bidder:
        return rows.select_related("submission__user", "submission__released_by"), s.Bid
    return rows, s.BookedBid


class Bids(APIView):
    @lists(s.Bid)
    def get(self, request: Request, auction_id: int) -> Response:
        """A bidder's own bids, or the whole book for the issuer and the coordinator."""
        return listed(request, *_find_bids(request, auction_id), by="folio")

    @extend_schema(request=s.NewBids, responses=SENT, parameters=[KEY])
    def post(self, request: Request, auction_id: int) -> Response:
        """Sends irrevocable bids. They are accepted all or none."""
        user = caller(request)
        typed = request.data if isinstance(request.data, dict) else {}
        seat = seats.own_seat(user, auction_id, code=str(typed.get("operation_code", "")))
        data = s.NewBids.read(request.data)
        code = data["operation_code"]
        key = key_of(request)
        assent = Assent(is_confirmed=data["confirm"])
        drafts = data["bids"]
        sent = intake.submit(by=user, seat=seat, code=code, drafts=drafts, assent=assent, key=key, origin=intake.BY_API)
        return _answer(sent)


class Bid(APIView):
    @extend_schema(responses=s.Bid)
    def get(self, request: Request, auction_id: int, folio: int) -> Response:
        rows, serializer = _find_bids(request, auction_id)
        return Response(serializer(get_object_or_404(rows, folio=folio)).data)


class DeskBids(APIView):
    @extend_schema(request=s.KeyedBids, responses=SENT, parameters=[KEY])
    def post(self, request: Request, auction_id: int) -> Response:
        """The desk keys up to ten bids that came by phone or e-mail."""
        auction = auctions.published(caller(request), auction_id, *DESK_STAFF)
        data = s.KeyedBids.read(request.data)
        sent = desk.key_in(
            by=caller(request),
            auction=auction,
            organisation_id=data["organisation"],
            code=data["operation_code"],
            drafts=data["bids"],
            origin=intake.Origin(data["channel"], data["caller"], data["reference"]),
            evidence=data.get("evidence"),
            assent=Assent(is_confirmed=data["confirm"]),
            key=key_of(request),
        )
        return _answer(sent)


class Sheet(APIView):
    only_reads = True

    @extend_schema(request=Attachment, responses=s.SheetBids)
    def post(self, request: Request, auction_id: int) -> Response:
        """Reads a CSV or XLSX file into bids, for review. It sends nothing."""
        user = caller(request)
        auction = auctions.published(user, auction_id, *BIDDERS, *DESK_STAFF)
        screen = screen_of(seats.own_seat(user, auction.id) if user.is_bidder else auction)
        file = Attachment.read(request.data)
        sheet = read_sheet(file.content, limits=UPLOAD_LIMITS, screen=screen)
        return Response(s.SheetBids(sheet).data)


class Receipt(APIView):
    @extend_schema(responses=files("pdf", "json"))
    def get(self, request: Request, auction_id: int, receipt_id: UUID, extension: str) -> HttpResponse:
        """As `pdf`, or as signed `json`."""
        found = bids.submission(caller(request), auctions.published(caller(request), auction_id), receipt_id)
        return respond(documents.receipt(found, extension, is_own=bids.is_own(caller(request), found)))


class Evidence(APIView):
    @extend_schema(responses=files("pdf"))
    def get(self, request: Request, auction_id: int, receipt_id: UUID) -> HttpResponse:
        """The form that the desk attached."""
        found = bids.submission(caller(request), auctions.published(caller(request), auction_id), receipt_id)
        return respond(documents.evidence(found))
