"""Changes an issue's costs and attached PDFs, which either party may do until the aviso is published."""

import hashlib
from collections.abc import Sequence

from django.db import transaction

from apps.convocatorias import topics
from apps.convocatorias.models import Attachment, Auction, IssueCost, State
from apps.convocatorias.queries import auctions, papers
from apps.convocatorias.services.locks import lock
from apps.core import audit
from apps.core.downloads import File
from apps.core.refusals import Conflict, Refusal, refuse_any
from apps.core.refusals import translatable as _
from apps.notes.rules import costs as rules
from apps.notifications import live
from apps.participants.access import require
from apps.participants.models import User

MOST_ATTACHMENTS = 10
LARGEST_MB = 5


def _lock_unannounced(by: User, auction: Auction) -> Auction:
    require(auctions.is_party(by, auction))
    auction = lock(auction.id)
    if obstacle := papers.find_obstacle_to_changing(auction):
        raise obstacle
    return auction


@transaction.atomic
def set_costs(*, by: User, auction: Auction, costs: Sequence[rules.Cost]) -> None:
    """Replaces them all. The audit trail is read outside the parties, so it gets no figure."""
    auction = _lock_unannounced(by, auction)
    if len(costs) > rules.MOST_COSTS:
        raise Refusal("too_many_costs", _("An issue has at most %(most)s costs."), attr="costs", most=rules.MOST_COSTS)
    refuse_any(one.under(f"costs.{place}") for place, cost in enumerate(costs) for one in rules.find_problems(cost))
    if list(costs) == papers.list_costs(auction):
        return
    auction.costs.all().delete()
    IssueCost.objects.bulk_create(IssueCost(auction=auction, **cost._asdict()) for cost in costs)
    audit.record(by, audit.Action.COSTS_SET, auction, auction_id=auction.id)
    live.changed(topics.book(auction.id))


def _check_pdf(content: bytes) -> None:
    if len(content) > LARGEST_MB * 2**20:
        raise Refusal("file_too_large", _("The file is larger than %(limit)s MB."), attr="file", limit=LARGEST_MB)
    if not content.startswith(b"%PDF-") or b"%%EOF" not in content[-2048:]:
        raise Refusal("not_a_pdf", _("This is not a whole PDF. Save the document as a PDF again."), attr="file")


def _tidy_name(name: str) -> str:
    shown = "".join(letter if letter.isprintable() and letter not in "/\\" else " " for letter in name)
    stem = shown[:-4] if shown.lower().endswith(".pdf") else shown
    return f"{' '.join(stem.split())[:140] or 'anexo'}.pdf"


@transaction.atomic
def attach_pdf(*, by: User, auction: Auction, file: File) -> Attachment:
    """Attaches it to a draft, or after publication to the aviso. The same file again changes nothing."""
    auction = _lock_unannounced(by, auction)
    _check_pdf(file.content)
    sha256 = hashlib.sha256(file.content).hexdigest()
    if known := auction.attachments.filter(sha256=sha256).first():
        return known
    if auction.attachments.count() >= MOST_ATTACHMENTS:
        message = _("An issue has at most %(most)s attachments.")
        raise Conflict("too_many_attachments", message, attr="file", most=MOST_ATTACHMENTS)
    attachment = auction.attachments.create(
        name=_tidy_name(file.name),
        content=file.content,
        size=len(file.content),
        sha256=sha256,
        is_for_aviso=auction.state != State.DRAFT,
    )
    audit.record(by, audit.Action.PDF_ATTACHED, auction, auction_id=auction.id)
    return attachment


@transaction.atomic
def remove_attachment(*, by: User, auction: Auction, attachment_id: int) -> None:
    """Removes one that is not published yet. A repeat changes nothing."""
    auction = _lock_unannounced(by, auction)
    found = auction.attachments.filter(id=attachment_id)
    if auction.state != State.DRAFT and found.filter(is_for_aviso=False).exists():
        raise Conflict("already_published", _("This convocatoria is published, and cannot change."))
    if found.delete()[0]:
        audit.record(by, audit.Action.PDF_REMOVED, auction, auction_id=auction.id)
