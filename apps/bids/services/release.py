"""A second user releases a set, which then takes its folios like any other."""

from django.db import transaction

from apps.bids import letters
from apps.bids.models import Channel, Evidence, HeldSet, Hold
from apps.bids.queries import holds as queries
from apps.bids.queries import seats
from apps.bids.services import holds, intake
from apps.bids.services.intake import Checked, Origin, Release, Taken
from apps.core import idempotency
from apps.core.refusals import Conflict, Forbidden, Problem
from apps.core.refusals import translatable as _
from apps.participants.access import require
from apps.participants.models import User


def release(*, by: User, held: HeldSet) -> Taken:
    """Sends a held set, within the window, the credit line and the limits as they stand now.

    A set never changes and goes once, so a repeat needs no key, and gets the same receipt. A refused set still waits.
    """
    require(by.organisation_id == held.organisation_id and by.may_release)
    if not queries.may_release(by, held):
        raise Forbidden("own_set", _("A set is released by someone other than who entered it."))
    with transaction.atomic():
        held = holds.lock(held.id)
        if held.state == Hold.WAITING:
            _send(by, held)
    taken = intake.repeat_answer(held.id)
    assert isinstance(taken, Taken)
    return taken


def _send(by: User, held: HeldSet) -> None:
    if held.channel == Channel.WEB and not (held.user.is_active and held.user.may_enter):
        raise Conflict("sender_left", _("Whoever entered this set may no longer bid. Decline it, and enter it again."))
    seat = seats.own_seat(by, held.auction_id)
    intake.check_line(seat)
    holds.end(held, Hold.RELEASED, letters.released, by=by)
    if held.evidence:
        Evidence.objects.create(submission_id=held.id, name=held.evidence_name, content=held.evidence)
    # Last, as it takes the auction's lock, which every bidder waits for.
    intake.write(
        by=held.user,
        seat=seat,
        checked=Checked(held.offers, held.labels, [Problem.restored(one) for one in held.warnings]),
        # The sender cannot have used this key, as one that comes in a request has no invisible character.
        key=f"release\t{held.id}",
        request=idempotency.fingerprint("release", str(held.id)),
        origin=Origin(held.channel, held.caller, held.reference, held.is_by_api),
        release=Release(held.id, by),
    )
