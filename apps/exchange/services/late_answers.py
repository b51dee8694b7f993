"""Tells of answers that no page is waiting for: a late refusal, and an order that the operator cancels."""

from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.db.models import Exists, OuterRef

from apps.core import clock
from apps.exchange import letters, topics
from apps.exchange.models import Asked, Awaited, Inbox, Rejection, VenueOrder
from apps.notifications import live
from apps.notifications.letters import letter_of, subject_of
from apps.notifications.services import notify
from apps.participants.models import Role, User
from apps.participants.queries.directory import staff

_LETTERS = {
    Asked.AMENDMENT.value: letters.amendment_refused,
    Asked.CANCELLATION.value: letters.cancellation_refused,
    Asked.SUPERVISION.value: letters.command_refused,
    Asked.PURGE.value: letters.command_refused,
}
_ON_SCREEN = timedelta(minutes=15)


def await_answer(user: User, command_id: int, asks: Asked, order_id: int | None = None, *, reason: str = "") -> None:
    awaited = Awaited(id=command_id, user=user, at=clock.now(), asks=asks, order_id=order_id, reason=reason)
    Awaited.objects.bulk_create([awaited], ignore_conflicts=True)


@transaction.atomic
def tell_answers() -> None:
    answered = Awaited.objects.filter(~Exists(Inbox.objects.filter(id=OuterRef("id"))))
    for awaited in answered.order_by("id").select_for_update(skip_locked=True):
        if rejection := Rejection.objects.filter(id=awaited.id).first():
            facts: dict[str, Any] = {
                "order": awaited.order_id,
                "reason": rejection.reason,
                "sent": awaited.at.isoformat(),
            }
            notify([awaited.user], _LETTERS[awaited.asks], **facts)
            live.changed(topics.member(awaited.user.organisation_id), topics.SUPERVISION)
        elif awaited.asks == Asked.PURGE:
            _tell_of_purge(awaited)
        awaited.delete()


def _tell_of_purge(awaited: Awaited) -> None:
    order = VenueOrder.objects.get(id=awaited.order_id or 0)
    what = f"{order.id} · {order.listing}"
    notify(staff(order.organisation_id, Role.TRADER), letters.order_purged, what=what, reason=awaited.reason)


def describe_unread(user: User, now: datetime) -> list[str]:
    """Returns the user's recent late refusals whose notices are unread, the latest first."""
    kinds = [letter.name for letter in _LETTERS.values()]
    unread = user.notices.filter(read_at=None, kind__in=kinds, created_at__gt=now - _ON_SCREEN).order_by("-id")
    return [f"{subject_of(notice)}. {' '.join(letter_of(notice).paragraphs)}" for notice in unread[:5]]
