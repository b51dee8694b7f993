"""Every file of an auction, by name. Each one checks for itself who may have it."""

from django.http import Http404
from django.http.response import HttpResponseBase

from apps.awards import documents, exports
from apps.awards.queries import allotments, records
from apps.awards.rules.clients import Client
from apps.bids.annex import blank_form
from apps.convocatorias.documents import convocatoria
from apps.convocatorias.models import Auction, Happening
from apps.convocatorias.queries import auctions
from apps.core import downloads
from apps.core.downloads import File
from apps.participants.models import User

_CONFIRMATION = "confirmation-"


def name_confirmation(user: User, auction: Auction, client: Client) -> str:
    """Returns the name, without its extension, that a client's confirmation is served by."""
    return _CONFIRMATION + allotments.make_client_key(user, auction, client)


def serve_file(user: User, auction_id: int, name: str, extension: str) -> HttpResponseBase:
    if (name, extension) == ("record", "json"):
        auction = auctions.published(user, auction_id)
        return downloads.streamed(f"acta {auction}", "json", records.open_record(user, auction))
    return downloads.respond(_build_file(user, auction_id, name, extension))


def _build_file(user: User, auction_id: int, name: str, extension: str) -> File:
    if (name, extension) == ("convocatoria", "pdf"):
        return convocatoria(auctions.issue(user, auction_id, or_draft=True))
    auction = (auctions.published if name in ("form", "book") else auctions.issue)(user, auction_id)
    match name, extension:
        case "form", "pdf" | "xlsx":
            return blank_form(auction, extension)
        case "book", "csv" | "xlsx":
            return exports.book(user, auction, extension)
        case "book", "pdf":
            return documents.book_report(user, auction)
        case "letter", "pdf":
            return documents.allocation_letter(user, auction)
        case "confirmations", "zip":
            return documents.all_confirmations(user, auction)
        case _, "pdf" if name.startswith(_CONFIRMATION):
            return documents.confirmation(user, auction, name.removeprefix(_CONFIRMATION))
        case "result-notice", "pdf":
            return documents.result_notice(auction)
        case "placement-notice", "pdf":
            return documents.placement_notice(auction, user)
        case "settlement", "csv" | "xlsx":
            return exports.settlement(user, auction, extension)
    raise Http404


def public_file(auction: Auction, name: str) -> File:
    """Returns a PDF that anyone may download. A notice is public once the issuer has published it."""
    if name == "convocatoria":
        return convocatoria(auction)
    if name == "result-notice" and Happening.RESULT_NOTICE in auctions.happened(auction):
        return documents.result_notice(auction)
    if name == "placement-notice" and Happening.PLACEMENT_NOTICE in auctions.happened(auction):
        return documents.placement_notice(auction)
    raise Http404
