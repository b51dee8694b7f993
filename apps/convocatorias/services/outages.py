"""The coordinator declares an outage and the issuer resolves it. Linked issues go together."""

from datetime import datetime
from decimal import Decimal

from apps.convocatorias import letters
from apps.convocatorias.models import Auction, Happening, Outage, Resolution, State, Suspension
from apps.convocatorias.queries import auctions, outages, terms, udis
from apps.convocatorias.rules.schedule import Schedule, suspended
from apps.convocatorias.services.invitations import seat_syndicate
from apps.convocatorias.services.timeline import record_event, set_state, tell
from apps.convocatorias.services.window import lock_and_catch_up
from apps.core import idempotency
from apps.core.queries import bank_calendar
from apps.core.refusals import Conflict, Refusal, refuse_any
from apps.core.refusals import translatable as _
from apps.participants.access import require
from apps.participants.models import User
from apps.participants.queries.directory import desk
from apps.participants.services import credit

_HAPPENINGS = {
    Resolution.RESTORED: Happening.RESTORED,
    Resolution.CONTINUE: Happening.CONTINUED,
    Resolution.SUSPEND: Happening.SUSPENDED,
    Resolution.CANCEL: Happening.CANCELLED,
}


def declare(*, by: User, auction: Auction, reason: str, key: str) -> None:
    """Declares an outage, also after the close, since the platform may have been down through it.

    The decision then waits.
    """
    require(auctions.is_coordinator(by, auction))

    def act() -> int:
        group, now = _lock_if_live(auction)
        if auctions.open_outage(group[0]):
            raise Conflict("outage_open", _("An outage is already declared, and the issuer has yet to resolve it."))
        for one in group:
            begin(one, reason=reason, by=by, now=now)
        return auction.id

    idempotency.once(user_id=by.id, key=key, request=idempotency.fingerprint("outage", auction.id, reason), action=act)


def resolve(*, by: User, auction: Auction, resolution: str, key: str) -> None:
    if resolution == Resolution.RESTORED:
        require(auctions.is_party(by, auction))
    else:
        require(auctions.is_issuer(by, auction))

    def act() -> int:
        group, now = _lock_if_live(auction)
        if resolution not in outages.choices(by, group[0], now):
            if not auctions.open_outage(group[0]):
                raise Conflict("no_outage", _("There is no outage to resolve."))
            require(auctions.is_issuer(by, auction))
            raise Conflict("too_late_to_go_on", _("The two hours to decide have passed. Suspend or cancel instead."))
        for one in group:
            end(one, Resolution(resolution), by=by, now=now)
        return auction.id

    request = idempotency.fingerprint("resolve", auction.id, resolution)
    idempotency.once(user_id=by.id, key=key, request=request, action=act)


def end(auction: Auction, resolution: Resolution, *, by: User | None, now: datetime) -> None:
    """Ends its latest outage. The caller holds the auction's lock."""
    outage = auction.outages.latest("id")
    # The duty to tell everyone is about the first decision, not about the service coming back after it.
    batch = "" if outage.resolved_at else f"outage-{outage.id}"
    outage.resolution = resolution
    outage.resolved_at = outage.resolved_at or now
    outage.save()
    if resolution == Resolution.SUSPEND:
        _suspend(auction, now)
    elif resolution == Resolution.CANCEL:
        set_state(auction, State.CANCELLED)
        credit.hold_only(auction_id=auction.id, amounts={})
    elif auction.state == State.CLOSED and now < auction.closes_at:
        # A step of the clock closed it early, and the issuer has chosen to go on.
        set_state(auction, State.OPEN)
    record_event(auction, _HAPPENINGS[resolution], at=now, key=outage.id, by=by)
    letter = letters.stands if auction.state == State.CLOSED else letters.RESOLVED[resolution]
    # A member that has left the syndicate is not asked to bid.
    asks_for_bids = resolution in (Resolution.CONTINUE, Resolution.RESTORED)
    bidders = auctions.bidders(auction, also_removed=not asks_for_bids)
    tell([*bidders, *auctions.parties(auction), *desk()], letter, auction, batch=batch, round=auction.round)


def begin(
    auction: Auction, *, now: datetime, reason: str = "", by: User | None = None, is_clock_fault: bool = False
) -> None:
    """Declares an outage, which with no `by` is the platform's own. The caller holds the auction's lock."""
    outage = Outage.objects.create(auction=auction, reason=reason, declared_at=now, is_clock_fault=is_clock_fault)
    record_event(auction, Happening.OUTAGE, at=now, key=outage.id, by=by, note=reason)
    tell(auctions.everyone(auction), letters.outage, auction, outage=outage.id)


def _lock_if_live(auction: Auction) -> tuple[list[Auction], datetime]:
    group, now = lock_and_catch_up(auction.id)
    if outages.is_over(group[0], now):
        raise Conflict("auction_over", _("This auction is over."))
    return group, now


def _suspend(auction: Auction, now: datetime) -> None:
    move_dates(auction, suspended(auction.schedule, bank_calendar(), now=now), State.PUBLISHED, now)
    # The syndicate may have changed since the close.
    seat_syndicate(auction)


def move_dates(auction: Auction, moved: Schedule, state: State, now: datetime) -> None:
    """Records a suspension that leaves it in `state`, or refuses dates that its note cannot have. It is locked."""
    if not auction.is_rehearsal and moved.issue_date > max(auction.programme.valid_until, auction.issue_date):
        raise Refusal("outside_programme", _("Suspending would move the issue date past the programme's validity."))
    dates = {name: getattr(moved, name) for name in ("opens_at", "closes_at", "issue_date", "settlement_date")}
    refuse_any(terms.check_suspension(auction, moved))
    dates |= _move_udis(auction, moved)
    credit_before = auction.sizing.credit_per_hundred
    Suspension.objects.create(auction=auction, round=auction.round + 1, at=now, **dates)
    Auction.objects.filter(id=auction.id).update(state=state, round=auction.round + 1, **dates)
    auction.refresh_from_db()
    credit.revalue(auction_id=auction.id, old=credit_before, new=auction.sizing.credit_per_hundred)


def _move_udis(auction: Auction, moved: Schedule) -> dict[str, Decimal | None]:
    """Returns the UDI of each date after a suspension. A date that stays keeps the value that was published."""
    if auction.currency != "UDI":
        return {}
    kept = {auction.issue_date: auction.issue_udi, auction.settlement_date: auction.settlement_udi}
    days = {"issue_udi": moved.issue_date, "settlement_udi": moved.settlement_date}
    return {name: kept.get(day) or udis.find_udi(day) for name, day in days.items()}
