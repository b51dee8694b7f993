import pgtrigger
from django.db import models

from apps.core.columns import unchecked
from apps.core.triggers import append_only
from apps.exchange.models.venues import Partition
from apps.participants.models import User


class Inbox(models.Model):
    """Commands that wait for the runner. It deletes each in the transaction that journals it."""

    partition = unchecked(Partition)
    command = models.TextField()

    class Meta:
        indexes = [models.Index(fields=["partition", "id"], name="inbox_in_order")]
        triggers = [
            pgtrigger.Trigger(
                name="wake_the_runner",
                level=pgtrigger.Statement,
                when=pgtrigger.After,
                operation=pgtrigger.Insert,
                func="NOTIFY cebur_inbox; RETURN NULL;",
            )
        ]


class Batch(models.Model):
    """The journal. `sequence` numbers its first command, and being unique it fences off a runner that lost its lock."""

    partition = unchecked(Partition, "batches")
    sequence = models.BigIntegerField()
    version = models.PositiveSmallIntegerField()
    day = models.DateField()
    commands = models.TextField()
    events = models.TextField()

    class Meta:
        triggers = append_only()
        constraints = [models.UniqueConstraint(name="one_batch_per_sequence", fields=["partition", "sequence"])]


class Snapshot(models.Model):
    """The state before command `sequence`. One that opens a `day` is kept, and of the others only the latest."""

    partition = unchecked(Partition, "snapshots")
    sequence = models.BigIntegerField()
    day = models.DateField(null=True)
    state = models.TextField()

    class Meta:
        indexes = [models.Index(fields=["partition", "sequence"], name="snapshots_in_order")]


class Rejection(models.Model):
    """The engine's refusal of the inbox command with this id."""

    reason = models.CharField(max_length=30)
    field = models.CharField(max_length=30, blank=True)


class Asked(models.TextChoices):
    AMENDMENT = "amendment"
    CANCELLATION = "cancellation"
    SUPERVISION = "supervision"
    PURGE = "purge"


class Awaited(models.Model):
    """Someone has yet to hear what the engine makes of the command with this id. The row goes once it is answered."""

    id = models.BigIntegerField(primary_key=True)
    user = unchecked(User)
    at = models.DateTimeField()
    asks = models.CharField(max_length=15, choices=Asked)
    order_id = models.BigIntegerField(null=True)
    # Why the operator cancels that order, for its member.
    reason = models.CharField(max_length=300, blank=True)


class SetAside(models.Model):
    """A command that made the engine raise. It is in no journal, and changed nothing."""

    partition = models.ForeignKey(Partition, models.PROTECT)
    at = models.DateTimeField()
    command = models.TextField()
    error = models.TextField()
    is_told = models.BooleanField(default=False)


class Incident(models.Model):
    """A runner rebuilt a damaged snapshot, or had to stop a partition."""

    partition = models.ForeignKey(Partition, models.PROTECT)
    at = models.DateTimeField()
    is_stopped = models.BooleanField()
    detail = models.TextField()
    is_told = models.BooleanField(default=False)
