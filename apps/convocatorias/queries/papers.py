"""An issue's costs and attached PDFs, and who may see each.

The costs, and a PDF that is meant for the aviso, are the two parties' until the aviso de colocación is published.
"""

from decimal import Decimal

from django.conf import settings
from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils.module_loading import import_string

from apps.convocatorias.models import Attachment, Auction, Happening, State
from apps.convocatorias.queries import auctions
from apps.convocatorias.rules.terms import CLAUSES
from apps.core.downloads import File
from apps.core.money import rate_text
from apps.core.refusals import Conflict
from apps.core.refusals import translatable as _
from apps.core.signing import Document
from apps.notes.rules.costs import Cost
from apps.participants.models import User


def has_aviso(auction: Auction) -> bool:
    return auction.events.filter(kind=Happening.PLACEMENT_NOTICE).exists()


def sees_aviso_papers(user: User | None, auction: Auction) -> bool:
    return (user is not None and auctions.is_party(user, auction)) or has_aviso(auction)


def find_issue(user: User, auction_id: int) -> Auction:
    """Returns an issue in which the user has a part. For one that is on offer, its own app says who has."""
    found = get_object_or_404(Auction.objects.select_related("issuer"), id=auction_id)
    if auctions.is_party(user, found) or any(import_string(name)(user, found) for name in settings.OFFER_AUDIENCES):
        return found
    return auctions.issue(user, auction_id)


def find_own_issue(user: User, auction_id: int) -> Auction:
    found = find_issue(user, auction_id)
    if not auctions.is_party(user, found):
        raise Http404
    return found


def find_obstacle_to_changing(auction: Auction) -> Conflict | None:
    if auction.state in (State.VOID, State.CANCELLED):
        return Conflict("nothing_issued", _("Nothing was issued, so its costs and attachments stay as they are."))
    if has_aviso(auction):
        return Conflict("aviso_published", _("The aviso is published, so its costs and attachments cannot change."))
    return None


def list_costs(auction: Auction) -> list[Cost]:
    """The caller has checked who is asking."""
    rows = sorted(auction.costs.all(), key=lambda row: row.id)
    return [Cost(row.name, row.kind, Decimal(rate_text(row.figure)), row.iva_percent) for row in rows]


def list_attachments(user: User | None, auction: Auction) -> QuerySet[Attachment]:
    """With no user it returns those that are public."""
    rows = auction.attachments.defer("content").order_by("id")
    return rows if sees_aviso_papers(user, auction) else rows.filter(is_for_aviso=False)


def open_attachment(user: User | None, auction: Auction, attachment_id: int) -> File:
    found = get_object_or_404(list_attachments(user, auction), id=attachment_id)
    # Its sender's bytes are downloaded, and never opened within this site.
    return File(found.name, bytes(found.content))


def describe_papers(auction: Auction) -> Document:
    """Returns their part of the signed terms, which leaves out whatever is empty."""
    described: Document = {name: getattr(auction, name) for name in CLAUSES}
    attached = auction.attachments.filter(is_for_aviso=False).order_by("id")
    described["attachments"] = list(attached.values("name", "sha256"))
    if not auction.ticker:
        described |= {"wanted_ticker": auction.wanted_ticker, "wanted_issue_number": auction.wanted_issue_number}
    return {name: value for name, value in described.items() if value}
