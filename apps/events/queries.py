"""The one way to a firm's events, and to its webhooks."""

from collections.abc import Collection
from typing import Any

from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404

from apps.core.signing import instant
from apps.events.models import Audience, Batch, Event, Feed, Webhook, WebhookState
from apps.participants.models import BIDDERS, PARTIES, Role, User

_DEALERS = (*BIDDERS, *PARTIES, Role.TRADER, Role.BACK_OFFICE)
# Each audience's area of the API, and the roles in it. They are those that may read the same things there.
_AUDIENCES: dict[str, tuple[str, Collection[str]]] = {
    Audience.BIDDER: ("auctions", BIDDERS),
    Audience.ISSUER: ("auctions", (Role.ISSUER,)),
    Audience.COORDINATOR: ("auctions", (Role.COORDINATOR,)),
    Audience.TRADER: ("markets", (Role.TRADER,)),
    Audience.DEALER: ("markets", (*_DEALERS, Role.COMPLIANCE)),
    Audience.HOLDER: ("custody", _DEALERS),
    Audience.OFFICE: ("custody", (Role.BACK_OFFICE,)),
}


def list_audiences(user: User, areas: Collection[str]) -> list[str]:
    return [name for name, (area, roles) in _AUDIENCES.items() if area in areas and user.viewing_role in roles]


def list_areas(user: User) -> list[str]:
    return list(dict.fromkeys(area for area, roles in _AUDIENCES.values() if user.viewing_role in roles))


def list_events(user: User, areas: Collection[str]) -> QuerySet[Event]:
    """Returns those that have been numbered. A role that no event is for has no feed."""
    if not list_areas(user):
        raise Http404
    return Event.objects.filter(organisation_id=user.organisation_id, audience__in=list_audiences(user, areas))


def has_unnumbered(organisation_id: int) -> bool:
    return Batch.objects.filter(organisation_id=organisation_id).exists()


def find_last_number(organisation_id: int) -> int:
    return Feed.objects.filter(pk=organisation_id).values_list("last_number", flat=True).first() or 0


def describe_event(event: Event) -> dict[str, Any]:
    """Returns it as the feed and a webhook both give it."""
    return {"id": event.number, "type": event.type, "at": instant(event.at), "data": event.data}


def oversees_webhooks(user: User) -> bool:
    return user.is_administrator or (user.is_manager and user.role != Role.CLIENT)


def may_add_webhook(user: User) -> bool:
    """A webhook sends the firm's business elsewhere, so not every user may add one."""
    return (user.is_service or oversees_webhooks(user)) and bool(list_areas(user))


def count_webhooks(organisation_id: int) -> int:
    return Webhook.objects.filter(organisation_id=organisation_id).exclude(state=WebhookState.ENDED).count()


def list_webhooks(user: User, *, or_ended: bool = False) -> QuerySet[Webhook]:
    """An administrator or a manager sees all the firm's, so as to end them. Only an owner sees what one was sent."""
    rows = Webhook.objects.filter(organisation_id=user.organisation_id).select_related("owner").order_by("id")
    if not oversees_webhooks(user):
        rows = rows.filter(owner=user)
    return rows if or_ended else rows.exclude(state=WebhookState.ENDED)


def find_webhook(user: User, webhook_id: int, *, or_ended: bool = False) -> Webhook:
    return get_object_or_404(list_webhooks(user, or_ended=or_ended), id=webhook_id)


def find_own_webhook(user: User, webhook_id: int) -> Webhook:
    return get_object_or_404(list_webhooks(user), id=webhook_id, owner=user)


def list_overseers(organisation_id: int) -> set[User]:
    return set(filter(oversees_webhooks, User.objects.filter(organisation_id=organisation_id, is_active=True)))
