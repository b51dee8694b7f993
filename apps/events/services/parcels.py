"""The database's side of delivering: takes what is due to each webhook, and stores how that went."""

import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Exists, OuterRef, Q

from apps.core import clock, sql
from apps.events import letters, queries, rules
from apps.events.models import Attempt, Batch, Event, Feed, Webhook, WebhookState
from apps.events.services.feed import number_events
from apps.notifications.services import notify

MOST_EVENTS = 100
MOST_PARCELS = 1000
# Longer than a parcel can take. If its courier dies, another then sends the same events again.
LEASE = timedelta(seconds=45)
_NEXT_EVENTS = f"""
    SELECT e.*, wanted.webhook FROM json_to_recordset(%s::json) AS wanted (
        webhook bigint, firm bigint, passed bigint, resends bigint[], audiences text[]
    ), LATERAL (
        SELECT * FROM events_event
        WHERE organisation_id = firm AND audience = ANY (audiences) AND number = ANY (resends)
        UNION ALL (
            SELECT * FROM events_event WHERE organisation_id = firm AND audience = ANY (audiences) AND number > passed
            ORDER BY number LIMIT {MOST_EVENTS}
        )
    ) AS e ORDER BY e.number
"""
_STORE = """
    UPDATE events_webhook w SET
        passed = greatest(w.passed, n.passed), next_at = n.next_at, failures = n.failures,
        failing_since = n.failing_since, state = CASE WHEN w.state = 'active' THEN n.state ELSE w.state END,
        resends = ARRAY(SELECT unnest(w.resends) EXCEPT SELECT unnest(n.resent))
    FROM json_to_recordset(%s::json) AS n (
        id bigint, passed bigint, next_at timestamptz, failures int, failing_since timestamptz, state text,
        resent bigint[]
    ) WHERE w.id = n.id
"""


@dataclass
class Parcel:
    """Events for one webhook, in order. With them delivered, it has passed the number `reaches`."""

    webhook: Webhook
    events: list[Event]
    reaches: int
    # The courier fills it in, and stops at the first that fails.
    attempts: list[Attempt] = field(default_factory=list)

    @property
    def undelivered(self) -> list[int]:
        delivered = sum(attempt.is_delivered for attempt in self.attempts)
        return [event.number for event in self.events[delivered:]]


def is_any_active() -> bool:
    return Webhook.objects.filter(state=WebhookState.ACTIVE).exists()


@transaction.atomic
def take_parcels() -> list[Parcel]:
    """Leases each webhook that is due and has something new."""
    has_news = (
        Exists(Batch.objects.filter(organisation=OuterRef("organisation")))
        | Exists(Feed.objects.filter(pk=OuterRef("organisation"), last_number__gt=OuterRef("passed")))
        | ~Q(resends=[])
    )
    due = Webhook.objects.filter(has_news, state=WebhookState.ACTIVE, next_at__lte=clock.Now()).order_by("next_at")
    webhooks = list(due.select_related("owner").select_for_update(skip_locked=True, of=["self"])[:MOST_PARCELS])
    if not webhooks:
        return []
    firms = {webhook.organisation_id for webhook in webhooks}
    number_events(firms)
    # Read before the events, so that none that is numbered meanwhile is passed over.
    last_numbers = dict(Feed.objects.filter(pk__in=firms).values_list("pk", "last_number"))
    events = _load_events(webhooks)
    Webhook.objects.filter(id__in=[webhook.id for webhook in webhooks]).update(next_at=clock.now() + LEASE)

    def pack(webhook: Webhook) -> Parcel:
        new = [event.number for event in events[webhook.id] if event.number > webhook.passed]
        reaches = new[-1] if len(new) == MOST_EVENTS else max([last_numbers[webhook.organisation_id], *new])
        return Parcel(webhook, events[webhook.id], reaches)

    return [pack(webhook) for webhook in webhooks]


def _load_events(webhooks: Sequence[Webhook]) -> dict[int, list[Event]]:
    wanted = [
        {
            "webhook": webhook.id,
            "firm": webhook.organisation_id,
            "passed": webhook.passed,
            "resends": webhook.resends,
            "audiences": queries.list_audiences(webhook.owner, webhook.areas),
        }
        for webhook in webhooks
        if webhook.owner.is_active
    ]
    found = defaultdict(list)
    for event in Event.objects.raw(_NEXT_EVENTS, [json.dumps(wanted)]):
        found[event.webhook].append(event)  # type: ignore[attr-defined]
    return found


@transaction.atomic
def store_outcomes(parcels: Sequence[Parcel]) -> None:
    now = clock.now()
    for parcel in parcels:
        for attempt in parcel.attempts:
            attempt.at = now
    Attempt.objects.bulk_create(attempt for parcel in parcels for attempt in parcel.attempts)
    outcomes = [_judge(parcel, now) for parcel in parcels]
    sql.fetch(_STORE, [json.dumps(outcomes, default=str)])
    for parcel, outcome in zip(parcels, outcomes, strict=True):
        if outcome["state"] == WebhookState.PAUSED:
            webhook = parcel.webhook
            notify([webhook.owner], letters.paused, webhook=webhook.id, host=webhook.host)


def _judge(parcel: Parcel, now: datetime) -> dict[str, object]:
    webhook, undelivered = parcel.webhook, parcel.undelivered
    outcome = {
        "id": webhook.id,
        "passed": undelivered[0] - 1 if undelivered else parcel.reaches,
        "resent": [number for number in webhook.resends if number not in undelivered],
        "state": WebhookState.ACTIVE if webhook.owner.is_active else WebhookState.ENDED,
    }
    if all(attempt.is_delivered for attempt in parcel.attempts):
        return outcome | {"next_at": now, "failures": 0, "failing_since": None}
    has_moved = parcel.attempts[0].is_delivered
    failures = 1 if has_moved else webhook.failures + 1
    since = now if has_moved else webhook.failing_since or now
    if now - since >= rules.PAUSE_AFTER:
        outcome["state"] = WebhookState.PAUSED
    return outcome | {"next_at": now + rules.find_wait(failures), "failures": failures, "failing_since": since}
