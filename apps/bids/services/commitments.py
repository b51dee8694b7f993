"""Holds a firm's credit line and its own limits to what it commits outside an auction, as `take_bids` does inside."""

from datetime import datetime
from decimal import Decimal

from django.db.models import Q, Sum

from apps.bids import outcomes
from apps.bids.models import FirmLimits
from apps.convocatorias.models import Auction
from apps.core import sql
from apps.core.calendar import day_of
from apps.core.money import pesos
from apps.core.refusals import Conflict
from apps.core.refusals import translatable as _
from apps.participants.models import CreditLine, CreditUse, Role, User

_LIMITS = {
    "per_bid": _("Your firm allows at most %(left)s in one order. Nothing was accepted."),
    "per_user_day": _("This adds %(needed)s, and the user's daily limit has %(left)s left. Nothing was accepted."),
    "per_day": _("This adds %(needed)s, and the firm's daily limit has %(left)s left. Nothing was accepted."),
    "per_issuer": _("This adds %(needed)s, and this issuer's limit has %(left)s left. Nothing was accepted."),
}
_BROKEN_LIMIT = """
    SELECT broken, room FROM bids_firmlimits l,
        find_broken_limit(l, %s::bigint, %s::bigint, %s::timestamptz, %s::numeric, %s::numeric)
    WHERE l.organisation_id = %s AND broken IS NOT NULL
"""
_COUNT = """
    INSERT INTO bids_turnover AS sent (organisation_id, day, user_id, auction_id, is_rehearsal, bids, amount)
    VALUES (%s, %s, %s, %s, false, 1, %s) ON CONFLICT (organisation_id, day, user_id, auction_id)
    DO UPDATE SET bids = sent.bids + 1, amount = sent.amount + excluded.amount
"""
_HOLD = """
    INSERT INTO participants_credituse AS held (organisation_id, auction_id, amount) VALUES (%s, %s, %s)
    ON CONFLICT (organisation_id, auction_id) DO UPDATE SET amount = held.amount + excluded.amount
"""


class NeedsRelease(Conflict):
    """It is within every limit, and above the firm's threshold. Nothing was written."""

    def __init__(self) -> None:
        message = _("This is above what the firm lets one user commit alone. Nothing was accepted.")
        super().__init__("release_required", message)


def lock_firm(organisation_id: int) -> None:
    """Locks the firm's limits and its credit line, as `take_bids` does. Call it before locking the issue."""
    sql.fetch("SELECT pg_advisory_xact_lock_shared(hashtext('firm limits'), %s::integer)", [organisation_id])
    for table in ("bids_firmlimits", "participants_creditline"):
        sql.fetch(f"SELECT 1 FROM {table} WHERE organisation_id = %s FOR NO KEY UPDATE", [organisation_id])


def commit(
    *,
    by: User,
    auction: Auction,
    total: Decimal,
    before: Decimal = Decimal(0),
    now: datetime,
    is_released: bool = False,
) -> None:
    """Refuses a commitment of `total` pesos that replaces one of `before`, or holds its credit and counts it.

    `by` is a bidder of the firm. The limit for one bid and the threshold bound the total, and the others what it adds.
    """
    organisation_id = by.organisation_id
    added = max(Decimal(0), total - before)
    _check_credit(by, added, now)
    for broken, room in sql.fetch(_BROKEN_LIMIT, [by.id, auction.issuer_id, now, added, total, organisation_id]):
        raise Conflict("limit_exceeded", _LIMITS[broken], attr=broken, needed=pesos(added), left=pesos(room))
    if not is_released and FirmLimits.objects.filter(organisation_id=organisation_id, release_above__lt=total).exists():
        raise NeedsRelease
    sql.fetch(_COUNT, [organisation_id, day_of(now), by.id, auction.id, added])
    sql.fetch(_HOLD, [organisation_id, auction.id, total - before])


def _check_credit(by: User, added: Decimal, now: datetime) -> None:
    organisation_id = by.organisation_id
    limit = CreditLine.objects.filter(organisation_id=organisation_id).values_list("limit", flat=True).first()
    if limit is None:
        if by.role == Role.INVESTOR:
            raise outcomes.no_line()
        return
    uses = CreditUse.objects.filter(Q(until=None) | Q(until__gt=now), organisation_id=organisation_id)
    left = max(Decimal(0), limit - uses.aggregate(used=Sum("amount", default=0))["used"])
    if added <= left:
        return
    message = _("This needs %(needed)s of credit, and %(left)s is left. Nothing was accepted.")
    raise Conflict("credit_exceeded", message, needed=pesos(added), left=pesos(left))
