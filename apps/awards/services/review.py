"""Between the close and the decision: striking out, and the underwriter's offer."""

from datetime import datetime

from django.shortcuts import get_object_or_404

from apps.awards import letters
from apps.awards.models import TopUpOffer
from apps.awards.queries import decisions
from apps.awards.rules.allocation import check_top_up
from apps.bids.models import Bid, Strike
from apps.bids.rules.entry import exposure
from apps.convocatorias import topics
from apps.convocatorias.models import Auction
from apps.convocatorias.queries import auctions
from apps.convocatorias.services.timeline import tell
from apps.convocatorias.services.window import lock_and_catch_up
from apps.core import audit, idempotency
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.notifications import live
from apps.participants.access import require
from apps.participants.models import Permission, User
from apps.participants.queries.directory import dealers
from apps.participants.services import credit


def lock_for_review(auction_id: int, *, to_void: bool = False) -> tuple[list[Auction], Auction, datetime]:
    """Locks the auction's group, which must still be the issuer's to decide, and closed unless `to_void`."""
    group, now = lock_and_catch_up(auction_id)
    auction = next(one for one in group if one.id == auction_id)
    decisions.check_time(auction, now, to_void=to_void)
    return group, auction, now


def strike_out(*, by: User, auction: Auction, folio: int, reason: str, key: str) -> None:
    require(auctions.is_party(by, auction))
    if not decisions.may_strike(by, auction):
        raise Conflict("needs_two", _("With a second approver, only the coordinator strikes bids out."))
    reason = " ".join(reason.split())
    if not any(map(str.isalnum, reason)):
        raise Refusal("reason_required", _("Give the reason. The bidder reads it."), attr="reason")

    def act() -> int:
        _group, locked, now = lock_for_review(auction.id)
        bid = get_object_or_404(Bid, auction=locked, folio=folio)
        if Strike.objects.filter(bid=bid).exists():
            raise Conflict("already_struck", _("This bid is already struck out."))
        Strike.objects.create(bid=bid, by=by, at=now, reason=reason)
        freed = exposure([bid.offer], locked.maximum) * locked.sizing.credit_per_hundred
        credit.release(auction_id=locked.id, organisation_id=bid.organisation_id, amount=freed)
        audit.record(by, audit.Action.BID_STRUCK, locked, auction_id=locked.id, folio=folio)
        tell(dealers(bid.organisation_id, Permission.VIEW), letters.struck, locked, folio=folio)
        live.changed(topics.book(locked.id), topics.bidder(bid.organisation_id))
        return folio

    request = idempotency.fingerprint("strike", auction.id, folio, reason)
    idempotency.once(user_id=by.id, key=key, request=request, action=act)


def offer_top_up(*, by: User, auction: Auction, key: str) -> None:
    """Records the underwriter's offer to take any shortfall. It cannot be withdrawn."""
    require(auctions.is_coordinator(by, auction))
    check_top_up(auction.mode)

    def act() -> int:
        _group, locked, now = lock_for_review(auction.id)
        _offer, is_new = TopUpOffer.objects.get_or_create(
            auction=locked, round=locked.round, defaults={"by": by, "at": now}
        )
        if is_new:
            audit.record(by, audit.Action.TOP_UP_OFFERED, locked, auction_id=locked.id)
            tell(auctions.issuers(locked), letters.top_up, locked)
            live.changed(topics.book(locked.id))
        return locked.id

    idempotency.once(user_id=by.id, key=key, request=idempotency.fingerprint("top-up", auction.id), action=act)
