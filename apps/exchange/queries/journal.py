"""A day's journal, as a file that `cebur replay` runs."""

from collections.abc import Iterator
from datetime import date

from django.db.models import QuerySet
from django.http import Http404

from apps.core import audit
from apps.exchange.models import Partition, SetAside, Snapshot
from apps.participants.models import SUPERVISORS, User


def days(partition: Partition) -> QuerySet[Snapshot, date | None]:
    return partition.snapshots.exclude(day=None).order_by("-day").values_list("day", flat=True)


def set_aside(user: User) -> QuerySet[SetAside]:
    rows = SetAside.objects.select_related("partition__venue").order_by("-id")
    return rows if user.role in SUPERVISORS else rows.none()


def export(user: User, partition: Partition, day: date) -> Iterator[str]:
    """It starts from the day's opening snapshot. It holds every member's orders, so the look is audited."""
    if user.role not in SUPERVISORS or (opening := partition.snapshots.filter(day=day).first()) is None:
        raise Http404
    audit.record(user, audit.Action.JOURNAL_EXPORTED, partition, day=day)

    def lines() -> Iterator[str]:
        yield f'{{"cmd":"restore","snapshot":{opening.state}}}\n'
        after = opening.sequence - 1
        following = partition.batches.order_by("sequence").values_list("sequence", "day", "commands")
        while page := [row for row in following.filter(sequence__gt=after)[:100] if row[1] == day]:
            yield "".join(f"{commands}\n" for _sequence, _day, commands in page)
            after = page[-1][0]

    return lines()
