"""A set that awaits release: asking for it, declining it, and its lapse. `release.py` sends it."""

from datetime import datetime
from uuid import UUID

from django.db import transaction
from django.db.models import F, Q

from apps.bids import letters
from apps.bids.models import HeldSet, Hold
from apps.bids.queries import holds
from apps.bids.rules.entry import LAST_MINUTES
from apps.convocatorias import topics
from apps.convocatorias.models import TAKING_BIDS
from apps.convocatorias.services import locks
from apps.convocatorias.services.timeline import tell
from apps.core import clock
from apps.core.sweeps import each
from apps.notifications import live
from apps.notifications.letters import Kind
from apps.participants.access import require
from apps.participants.models import User


def lock(held_id: UUID) -> HeldSet:
    return HeldSet.objects.select_related("auction", "user").select_for_update(no_key=True, of=["self"]).get(id=held_id)


@transaction.atomic
def ask_for_release(held_id: UUID) -> None:
    """Tells those who may release a set, once. If its sender's process dies first, the sweep does it."""
    held = lock(held_id)
    if held.state == Hold.WAITING and not held.is_announced:
        held.is_announced = True
        held.save(update_fields=["is_announced"])
        _tell(holds.list_releasers(held), letters.awaiting_release, held)


@transaction.atomic
def decline(*, by: User, held: HeldSet) -> None:
    """Ends a set without sending it. Its orders go back to the pad."""
    require(by.organisation_id == held.organisation_id and holds.may_decline(by, held))
    held = lock(held.id)
    if held.state == Hold.DECLINED:
        return
    if held.state != Hold.WAITING:
        raise holds.explain_ending(held)
    end(held, Hold.DECLINED, letters.declined, by=by)


def end(held: HeldSet, state: Hold, letter: Kind, *, by: User | None) -> None:
    """Records a set's ending, and tells its people. The caller holds its lock."""
    held.state = state
    held.ended_at = clock.now()
    held.ended_by = by
    held.save(update_fields=["state", "ended_at", "ended_by"])
    people = holds.list_senders(held) if by else _list_people(held)
    _tell([user for user in people if user != by], letter, held)


def sweep() -> None:
    now = clock.now()
    is_closing = Q(auction__closes_at__lte=now + LAST_MINUTES) & ~Q(warned_of=F("auction__closes_at"))
    is_over = Q(auction__closes_at__lte=now) | ~Q(auction__state__in=TAKING_BIDS)
    due = HeldSet.objects.filter(Q(is_announced=False) | is_closing | is_over, state=Hold.WAITING)
    each(due.values_list("id", flat=True), catch_up)


@transaction.atomic
def catch_up(held_id: UUID) -> None:
    held = lock(held_id)
    now = clock.now()
    if held.state != Hold.WAITING:
        return
    if held.auction.phase(now) not in TAKING_BIDS:
        # An extension that was agreed just before the close may have yet to commit.
        held.auction = locks.lock(held.auction_id)
    if held.auction.phase(now) not in TAKING_BIDS:
        end(held, Hold.LAPSED, letters.lapsed, by=None)
        return
    ask_for_release(held.id)
    _warn_of_close(held, now)


def _warn_of_close(held: HeldSet, now: datetime) -> None:
    closes_at = held.auction.closes_at
    if closes_at - now <= LAST_MINUTES and held.warned_of != closes_at:
        held.warned_of = closes_at
        held.save(update_fields=["warned_of"])
        _tell(_list_people(held), letters.about_to_lapse, held)


def _list_people(held: HeldSet) -> list[User]:
    return list(dict.fromkeys([*holds.list_senders(held), *holds.list_releasers(held)]))


def _tell(people: list[User], letter: Kind, held: HeldSet) -> None:
    tell(people, letter, held.auction, held=str(held.id))
    live.changed(topics.pad(held.organisation_id))
