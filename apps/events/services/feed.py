"""Writes events, numbers them and prunes them. Triggers write those of bids, trades and settlements."""

from collections.abc import Collection, Iterable, Mapping

from django.db import transaction

from apps.core import clock, sql
from apps.events import rules
from apps.events.models import Attempt, Audience, Batch, Event

# Of one firm in one step. A batch holds at most 1,000 events.
MOST_BATCHES = 200
_LOCK = """
    INSERT INTO events_feed AS feed (organisation_id, last_number)
    SELECT firm, 0 FROM unnest(%s::bigint[]) AS firm
    WHERE EXISTS (SELECT FROM events_batch WHERE organisation_id = firm) ORDER BY firm
    ON CONFLICT (organisation_id) DO UPDATE SET last_number = feed.last_number RETURNING organisation_id
"""
_NUMBER = f"""
    WITH moved AS (
        DELETE FROM events_batch WHERE id = ANY (ARRAY(
            SELECT first.id FROM unnest(%s::bigint[]) AS firm, LATERAL (
                SELECT id FROM events_batch WHERE organisation_id = firm ORDER BY id LIMIT {MOST_BATCHES}
            ) AS first
        )) RETURNING *
    ), numbered AS (
        INSERT INTO events_event (organisation_id, number, audience, type, at, data)
        SELECT organisation_id, last_number + row_number() OVER (PARTITION BY organisation_id ORDER BY moved.id, place),
            audience, type, at, data
        FROM moved JOIN events_feed USING (organisation_id),
            jsonb_array_elements(items) WITH ORDINALITY AS item (data, place)
        RETURNING organisation_id, number
    )
    UPDATE events_feed AS feed SET last_number = latest.number
    FROM (SELECT organisation_id, max(number) AS number FROM numbered GROUP BY 1) AS latest
    WHERE feed.organisation_id = latest.organisation_id
"""


def write_events(kind: str, readers: Iterable[tuple[int, Audience, Mapping[str, object]]]) -> None:
    """Gives each firm's audience an event with its own data. Call it in the transaction that makes it true."""
    now = clock.now()
    Batch.objects.bulk_create(
        Batch(organisation_id=firm, audience=audience, type=kind, at=now, items=[data])
        for firm, audience, data in readers
    )


@transaction.atomic
def number_events(organisation_ids: Collection[int]) -> bool:
    """Numbers the oldest of these firms' committed batches, and returns whether there were any."""
    locked = [firm for (firm,) in sql.fetch(_LOCK, [sql.spell_array(organisation_ids)])]
    if locked:
        sql.fetch(_NUMBER, [sql.spell_array(locked)])
    return bool(locked)


def prune() -> None:
    now = clock.now()
    for rows in (Batch.objects, Event.objects):
        rows.filter(at__lt=now - rules.EVENTS_KEPT).delete()
    Attempt.objects.filter(at__lt=now - rules.ATTEMPTS_KEPT).delete()
