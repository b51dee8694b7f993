"""Tells each engine where its venue's day stands, and the operators what went wrong in one."""

from django.db import transaction

from apps.core import clock
from apps.core.queries import bank_calendar
from apps.exchange import letters
from apps.exchange.engine import lines
from apps.exchange.models import Incident, Partition, SetAside
from apps.exchange.queries.supervision import hours_on
from apps.exchange.rules.session import Special, session_at, session_day
from apps.exchange.services import inbox
from apps.notifications.services import notify
from apps.participants.queries.directory import operators


def keep_sessions() -> None:
    now = clock.now()
    calendar = bank_calendar()
    for partition in Partition.objects.select_related("venue"):
        hours = partition.venue.hours
        own = hours_on(session_day(now, hours)).get((partition.venue_id, ""))
        session = session_at(now, hours, calendar, Special(own.opens, own.closes) if own else None)
        text = lines.encode(session).decode()
        if text != partition.session:
            with transaction.atomic():
                # Of two sweeps at once, only one finds the row as it read it.
                if Partition.objects.filter(id=partition.id, session=partition.session).update(session=text):
                    inbox.send(partition.id, session)


@transaction.atomic
def raise_alerts() -> None:
    for row in SetAside.objects.select_for_update(skip_locked=True).filter(is_told=False):
        notify(operators(), letters.set_aside, partition=str(row.partition))
        SetAside.objects.filter(id=row.id).update(is_told=True)
    for incident in Incident.objects.select_for_update(skip_locked=True).filter(is_told=False):
        letter = letters.partition_stopped if incident.is_stopped else letters.snapshot_rebuilt
        notify(operators(), letter, partition=str(incident.partition), detail=incident.detail)
        Incident.objects.filter(id=incident.id).update(is_told=True)
