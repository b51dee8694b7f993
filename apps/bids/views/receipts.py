from uuid import UUID

from django.http import HttpRequest, HttpResponse

from apps.bids import documents
from apps.bids.queries import bids
from apps.convocatorias.queries import auctions
from apps.core.downloads import respond
from apps.participants.access import caller


def receipt(request: HttpRequest, auction_id: int, receipt_id: UUID, extension: str) -> HttpResponse:
    found = bids.submission(caller(request), auctions.published(caller(request), auction_id), receipt_id)
    return respond(documents.receipt(found, extension, is_own=bids.is_own(caller(request), found)))


def evidence(request: HttpRequest, auction_id: int, receipt_id: UUID) -> HttpResponse:
    found = bids.submission(caller(request), auctions.published(caller(request), auction_id), receipt_id)
    return respond(documents.evidence(found))
