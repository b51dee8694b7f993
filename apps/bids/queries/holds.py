"""The one way to a set that awaits release, or that once did."""

from uuid import UUID

from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404

from apps.bids.models import Channel, HeldSet, Hold
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.participants.models import Permission, User
from apps.participants.queries.directory import dealers
from apps.participants.queries.powers import could_act_as

_ENDINGS = {
    Hold.RELEASED.value: _("This set has already been released."),
    Hold.DECLINED.value: _("This set was declined, so its bids were not sent."),
    Hold.LAPSED.value: _("Bidding ended before anyone released this set, so its bids were not sent."),
}


def held_sets(user: User) -> QuerySet[HeldSet]:
    if not user.may_view:
        raise Http404
    rows = HeldSet.objects.filter(organisation_id=user.organisation_id).order_by("-held_at")
    return rows.select_related("auction", "user", "ended_by").defer("evidence", "auction__terms")


def waiting_sets(user: User) -> QuerySet[HeldSet]:
    return held_sets(user).filter(state=Hold.WAITING).order_by("auction__closes_at", "held_at")


def held_set(user: User, held_id: UUID) -> HeldSet:
    return get_object_or_404(held_sets(user), id=held_id)


def may_release(user: User, held: HeldSet) -> bool:
    return user.may_release and not could_act_as(user, held.user)


def may_decline(user: User, held: HeldSet) -> bool:
    """Whoever entered a set may take it back. One that the control desk keyed is any dealer's to take back."""
    is_own = user.id == held.user_id or held.channel != Channel.WEB
    return user.may_release or (user.may_enter and is_own)


def list_releasers(held: HeldSet) -> list[User]:
    return [user for user in dealers(held.organisation_id, Permission.RELEASE) if may_release(user, held)]


def list_senders(held: HeldSet) -> list[User]:
    """Returns whoever entered the set. Any dealer may be the one who called the control desk."""
    if held.channel == Channel.WEB:
        return list(dealers(held.organisation_id, Permission.VIEW).filter(id=held.user_id))
    return list(dealers(held.organisation_id, Permission.ENTER))


def explain_ending(held: HeldSet) -> Refusal:
    return Conflict(f"set_{held.state}", _ENDINGS[held.state])
