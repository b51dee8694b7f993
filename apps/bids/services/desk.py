"""The Sistema de Subasta Alternativo: the desk keys bids that came by phone or e-mail."""

import hashlib
from collections.abc import Sequence

from django.db import transaction

from apps.bids import letters
from apps.bids.attachments import check_attachment
from apps.bids.models import Channel, Evidence, HeldSet
from apps.bids.queries import desk, seats
from apps.bids.queries.seats import Seat
from apps.bids.rules.entry import Draft
from apps.bids.rules.guards import UNCONFIRMED, Assent
from apps.bids.rules.names import Bidder
from apps.bids.services import intake
from apps.bids.services.intake import Checked, Held, Origin, Taken
from apps.convocatorias.models import Auction
from apps.convocatorias.services.timeline import tell
from apps.core.downloads import File
from apps.core.refusals import Forbidden, Refusal
from apps.core.refusals import translatable as _
from apps.participants.access import require
from apps.participants.models import Permission, User
from apps.participants.queries.directory import dealers

MOST_BIDS = 10
LARGEST_EVIDENCE = 5 * 2**20


def identify(*, by: User, auction: Auction, organisation_id: int, code: str) -> Seat:
    """Returns the caller's seat if the code is right.

    Codes differ between auctions, so the caller's own code stops the desk from keying into the wrong one.
    """
    require(by.is_desk)
    seat = seats.seat(auction_id=auction.id, organisation_id=organisation_id)
    try:
        intake.check_code(by=by, seat=seat, code=code)
    except Forbidden:
        if (other := desk.auction_of_code(organisation_id=organisation_id, code=code)) and other.id != auction.id:
            message = _("This code is for %(other)s, and you are keying %(ticker)s. Ask which auction they mean.")
            names = {"other": other.ticker, "ticker": auction.ticker}
            raise Forbidden("code_of_another_auction", message, attr="operation_code", **names) from None
        raise
    return seat


def key_in(
    *,
    by: User,
    auction: Auction,
    organisation_id: int,
    code: str,
    drafts: Sequence[Draft],
    origin: Origin,
    evidence: File | None = None,
    assent: Assent = UNCONFIRMED,
    key: str,
) -> Taken | Held:
    """Takes the bids that the desk keyed. They get the next folios and the time of keying, like any other.

    The firm's controls bind them too, so a set above its threshold awaits a release by the firm.
    """
    require(by.is_desk)
    seat = seats.seat(auction_id=auction.id, organisation_id=organisation_id)
    _check_origin(origin, evidence)
    request = intake.fingerprint(seat, code, drafts, origin, evidence and hashlib.sha256(evidence.content).hexdigest())
    checked = intake.check(
        by=by, seat=seat, code=code, drafts=drafts, assent=assent, key=key, request=request, most=MOST_BIDS
    )
    if not isinstance(checked, Checked):
        return checked
    if evidence:
        bidder = Bidder(seat.organisation_code, seat.name)
        check_attachment(evidence.content, ticker=seat.ticker, bidder=bidder, number=seat.reopening_number)
    with transaction.atomic():
        sent = intake.write(by=by, seat=seat, checked=checked, key=key, request=request, origin=origin)
        if sent.is_new and evidence:
            _keep_evidence(sent, evidence)
        if sent.is_new and isinstance(sent, Taken):
            tell(dealers(organisation_id, Permission.VIEW), letters.keyed, auction, receipt=sent.receipt["receipt"])
    return sent


def _keep_evidence(sent: Taken | Held, evidence: File) -> None:
    name = "".join(filter(str.isprintable, evidence.name))[-150:]
    if isinstance(sent, Held):
        HeldSet.objects.filter(id=sent.id).update(evidence_name=name, evidence=evidence.content)
    else:
        Evidence.objects.create(submission_id=sent.receipt["receipt"], name=name, content=evidence.content)


def _check_origin(origin: Origin, evidence: File | None) -> None:
    if origin.channel not in (Channel.PHONE, Channel.EMAIL) or not origin.caller:
        raise Refusal("caller_required", _("Say who sent the bids, and whether by phone or e-mail."), attr="caller")
    if origin.channel == Channel.EMAIL and not evidence:
        raise Refusal("evidence_required", _("Attach the signed form that came by e-mail."), attr="evidence")
    if not (origin.reference or evidence):
        raise Refusal("reference_required", _("Give the reference of the call's recording."), attr="reference")
    if evidence and not 0 < len(evidence.content) <= LARGEST_EVIDENCE:
        raise Refusal("evidence_invalid", _("The attached file is empty, or larger than 5 MB."), attr="evidence")
