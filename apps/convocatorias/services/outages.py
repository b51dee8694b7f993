"""The coordinator declares an outage and the issuer resolves it. Linked issues go together."""

from datetime import datetime

from apps.convocatorias import letters
from apps.convocatorias.models import Auction, Happening, Outage, Resolution, State, Suspension
from apps.convocatorias.queries import auctions
from apps.convocatorias.rules.schedule import suspended
from apps.convocatorias.services.invitations import seat_syndicate
from apps.convocatorias.services.timeline import happen, move, tell
from apps.convocatorias.services.window import caught_up
from apps.core import idempotency
from apps.core.queries import bank_calendar
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.participants.access import require
from apps.participants.models import User
from apps.participants.services import credit

_HAPPENINGS = {
    Resolution.CONTINUE: Happening.CONTINUED,
    Resolution.SUSPEND: Happening.SUSPENDED,
    Resolution.CANCEL: Happening.CANCELLED,
}


def declare(*, by: User, auction: Auction, reason: str, key: str) -> None:
    """Also after the close, since the platform may have been down through it. The decision then waits."""
    require(auctions.is_coordinator(by, auction))

    def act() -> int:
        group, now = _still_live(auction)
        if auctions.open_outage(group[0]):
            raise Conflict("outage_open", _("An outage is already declared, and the issuer has yet to resolve it."))
        for one in group:
            outage = Outage.objects.create(auction=one, reason=reason, declared_at=now)
            happen(one, Happening.OUTAGE, at=now, key=outage.id, by=by, note=reason)
            tell(auctions.everyone(one), letters.outage, one, outage=outage.id)
        return auction.id

    idempotency.once(user_id=by.id, key=key, request=idempotency.fingerprint("outage", auction.id, reason), action=act)


def resolve(*, by: User, auction: Auction, resolution: str, key: str) -> None:
    require(auctions.is_issuer(by, auction))

    def act() -> int:
        group, now = _still_live(auction)
        for one in group:
            if (outage := auctions.open_outage(one)) is None:
                raise Conflict("no_outage", _("There is no outage to resolve."))
            outage.resolution, outage.resolved_at = resolution, now
            outage.save()
            if resolution == Resolution.SUSPEND:
                _suspend(one, now)
            elif resolution == Resolution.CANCEL:
                move(one, State.CANCELLED)
                credit.hold_only(auction_id=one.id, amounts={})
            happen(one, _HAPPENINGS[Resolution(resolution)], at=now, key=outage.id, by=by)
            letter = letters.stands if one.state == State.CLOSED else letters.RESOLVED[resolution]
            tell(auctions.everyone(one), letter, one, batch=f"outage-{outage.id}", round=one.round)
        return auction.id

    request = idempotency.fingerprint("resolve", auction.id, resolution)
    idempotency.once(user_id=by.id, key=key, request=request, action=act)


def _still_live(auction: Auction) -> tuple[list[Auction], datetime]:
    group, now = caught_up(auction.id)
    if not group[0].is_live or now >= group[0].schedule.lapses_at:
        raise Conflict("auction_over", _("This auction is over."))
    return group, now


def _suspend(auction: Auction, now: datetime) -> None:
    moved = suspended(auction.schedule, bank_calendar(), now=now)
    if not auction.is_rehearsal and moved.issue_date > max(auction.programme.valid_until, auction.issue_date):
        raise Refusal("outside_programme", _("Suspending would move the issue date past the programme's validity."))
    dates = {name: getattr(moved, name) for name in ("opens_at", "closes_at", "issue_date", "settlement_date")}
    Suspension.objects.create(auction=auction, round=auction.round + 1, at=now, **dates)
    Auction.objects.filter(id=auction.id).update(state=State.PUBLISHED, round=auction.round + 1, **dates)
    auction.refresh_from_db()
    # The syndicate may have changed since the close.
    seat_syndicate(auction)
