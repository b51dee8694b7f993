"""The coordinator asks for a later close and the issuer agrees. Linked issues go together."""

from datetime import datetime

from apps.convocatorias import letters, topics
from apps.convocatorias.models import TAKING_BIDS, Auction, Extension, ExtensionRequest, Happening
from apps.convocatorias.queries import auctions, extensions
from apps.convocatorias.rules.schedule import check_extension
from apps.convocatorias.services.timeline import record_event, tell
from apps.convocatorias.services.window import lock_and_catch_up
from apps.core import audit, idempotency
from apps.core.figures import hour
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.core.signing import instant
from apps.notifications import live
from apps.participants.access import require
from apps.participants.models import User
from apps.participants.queries.directory import desk


def ask(*, by: User, auction: Auction, closes_at: datetime, reason: str, key: str) -> ExtensionRequest:
    """Asks the issuer for a later close, in place of any earlier request. The window stays until it agrees."""
    require(auctions.is_coordinator(by, auction))
    reason = " ".join(reason.split())
    if not any(map(str.isalnum, reason)):
        raise Refusal("reason_required", _("Give the reason. Every participant reads it."), attr="reason")

    def act() -> int:
        group, now = _lock_before_close(auction)
        check_extension(group[0].schedule, closes_at)
        asked = ExtensionRequest.objects.create(
            auction=auction, replaces=group[0].closes_at, closes_at=closes_at, reason=reason, by=by, at=now
        )
        audit.record(by, audit.Action.EXTENSION_ASKED, auction, auction_id=auction.id)
        tell(auctions.issuers(auction), letters.extension_asked, auction, request=asked.id)
        live.changed(topics.party(auction.issuer_id), *(topics.extension(one.id) for one in group))
        return asked.id

    request = idempotency.fingerprint("ask-extension", auction.id, instant(closes_at), reason)
    return ExtensionRequest.objects.get(id=idempotency.once(user_id=by.id, key=key, request=request, action=act))


def answer(*, by: User, auction: Auction, request_id: int, agrees: bool, key: str) -> None:
    """Agrees to the request that the issuer was shown, or declines it."""
    require(auctions.is_issuer(by, auction))

    def act() -> int:
        group, now = _lock_before_close(auction)
        asked = extensions.find_waiting(by, group[0], now)
        if asked is None or asked.id != request_id:
            raise Conflict("request_changed", _("That request was answered or replaced. Look at it again."))
        if agrees:
            for one in group:
                _extend(one, asked, by=by, now=now)
        else:
            asked.declined_at = now
            asked.save(update_fields=["declined_at"])
            audit.record(by, audit.Action.EXTENSION_DECLINED, auction, auction_id=auction.id)
            tell(auctions.coordinators(auction), letters.extension_declined, auction)
            live.changed(topics.party(auction.issuer_id), *(topics.extension(one.id) for one in group))
        return asked.id

    request = idempotency.fingerprint("answer-extension", auction.id, request_id, agrees)
    idempotency.once(user_id=by.id, key=key, request=request, action=act)


def _lock_before_close(auction: Auction) -> tuple[list[Auction], datetime]:
    """Takes the lock under which bids are timed, so that no bid is refused as late by a window that then goes on."""
    group, now = lock_and_catch_up(auction.id)
    if any(one.phase(now) not in TAKING_BIDS for one in group):
        raise Conflict("window_closed", _("Bidding has closed, and a window that has closed never reopens."))
    if not extensions.may_be_extended(group[0], now):
        raise Conflict("terms_too_old", _("This convocatoria was published under rules that allow no extension."))
    return group, now


def _extend(auction: Auction, asked: ExtensionRequest, *, by: User, now: datetime) -> None:
    extension = Extension.objects.create(
        auction=auction,
        round=auction.round,
        replaces=auction.closes_at,
        closes_at=asked.closes_at,
        reason=asked.reason,
        asked_by=asked.by,
        agreed_by=by,
        at=now,
    )
    auction.closes_at = extension.closes_at
    auction.save(update_fields=["closes_at"])
    note = f"{hour(extension.replaces)} → {hour(extension.closes_at)}. {extension.reason}"
    record_event(auction, Happening.EXTENDED, at=now, key=extension.id, by=by, note=note)
    # A member that has left the syndicate is not asked to bid.
    people = [*auctions.bidders(auction), *auctions.parties(auction), *desk()]
    tell(people, letters.extended, auction, extension=extension.id)
