"""A firm adds, resumes and ends its webhooks, and asks for an event again."""

import secrets
from collections.abc import Collection

from django.conf import settings
from django.db import transaction

from apps.core import audit, clock
from apps.core.destinations import check_url
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.events import letters, queries, rules
from apps.events.models import Webhook, WebhookState
from apps.events.services.feed import number_events
from apps.notifications.services import notify
from apps.participants.access import require
from apps.participants.models import User
from apps.participants.services.tokens import hold_token


@transaction.atomic
def add_webhook(*, by: User, url: str, areas: Collection[str], token_id: int | None = None) -> Webhook:
    """Adds a webhook, which delivers what happens from now on."""
    require(queries.may_add_webhook(by))
    check_url(url, settings.OUTBOUND_NETWORKS)
    if not areas or not set(areas) <= set(queries.list_areas(by)):
        raise Refusal("areas_invalid", _("Choose at least one area, of those that you may read."), attr="areas")
    hold_token(by, token_id)
    if queries.count_webhooks(by.organisation_id) >= rules.MOST_WEBHOOKS:
        raise Conflict("too_many_webhooks", _("A firm has at most 10 webhooks. End one first."))
    while number_events([by.organisation_id]) and queries.has_unnumbered(by.organisation_id):
        pass
    now = clock.now()
    webhook = Webhook.objects.create(
        organisation_id=by.organisation_id,
        owner=by,
        token_id=token_id,
        url=url,
        areas=[area for area in rules.AREAS if area in areas],
        salt=secrets.token_hex(16),
        created_at=now,
        passed=queries.find_last_number(by.organisation_id),
        next_at=now,
    )
    notify(queries.list_overseers(by.organisation_id), letters.added, host=webhook.host, username=by.username)
    audit.record(by, audit.Action.WEBHOOK_ADDED, webhook.id)
    return webhook


@transaction.atomic
def end_webhook(*, by: User, webhook: Webhook) -> None:
    require(by.organisation_id == webhook.organisation_id and (by == webhook.owner or queries.oversees_webhooks(by)))
    if Webhook.objects.filter(id=webhook.id).exclude(state=WebhookState.ENDED).update(state=WebhookState.ENDED):
        audit.record(by, audit.Action.WEBHOOK_ENDED, webhook.id)


def end_all(*, by: User | None, user: User) -> None:
    """Ends a user's webhooks with its tokens, since a thief of the account could have added one."""
    for webhook in user.webhooks.exclude(state=WebhookState.ENDED):
        Webhook.objects.filter(id=webhook.id).update(state=WebhookState.ENDED)
        audit.record(by, audit.Action.WEBHOOK_ENDED, webhook.id)


def pause_added_by(*, token_ids: Collection[int]) -> None:
    """Pauses what revoked tokens added. A thief's then gets nothing more, and the firm's own loses no event."""
    added = Webhook.objects.filter(token__in=token_ids, state=WebhookState.ACTIVE)
    for webhook in added.select_for_update().order_by("id"):
        webhook.state = WebhookState.PAUSED
        webhook.save(update_fields=["state"])
        told = queries.list_overseers(webhook.organisation_id) | {webhook.owner}
        notify(told, letters.token_revoked, host=webhook.host, username=webhook.owner.username)


@transaction.atomic
def retry_webhook(*, by: User, webhook: Webhook, token_id: int | None = None) -> None:
    """Has a failing or paused webhook go on now, from the first event that it has not delivered.

    In any state, it is from now on paused only with this token.
    """
    require(by == webhook.owner)
    hold_token(by, token_id)
    standing = Webhook.objects.filter(id=webhook.id).exclude(state=WebhookState.ENDED)
    standing.update(state=WebhookState.ACTIVE, token_id=token_id)
    standing.filter(failures__gt=0).update(next_at=clock.now(), failures=0, failing_since=None)


@transaction.atomic
def resend_event(*, by: User, webhook: Webhook, number: int) -> None:
    require(by == webhook.owner)
    webhook = Webhook.objects.select_for_update().get(id=webhook.id)
    if number > webhook.passed or not queries.list_events(by, webhook.areas).filter(number=number).exists():
        raise Refusal("event_unknown", _("This webhook has no such event behind it."), attr="event")
    if number in webhook.resends:
        return
    if len(webhook.resends) >= rules.MOST_RESENDS:
        raise Conflict("too_many_resends", _("A hundred events already wait to be sent again."))
    webhook.resends.append(number)
    webhook.save(update_fields=["resends"])
