from django.db import models

from apps.participants.models import User


class Notice(models.Model):
    """The outbox and the inbox. It holds ids and no text, so codes and bids are rendered only for their owner."""

    user = models.ForeignKey(User, models.PROTECT, related_name="notices")
    kind = models.CharField(max_length=40)
    params = models.JSONField(default=dict)
    # Names the notices of one announcement, whose delivery a deadline depends on.
    batch = models.CharField(max_length=60, blank=True)
    created_at = models.DateTimeField()
    read_at = models.DateTimeField(null=True)
    # When to try mailing it next. Null once it is mailed or refused for good, or if there was no mail server.
    due_at = models.DateTimeField(null=True)
    attempts = models.PositiveIntegerField(default=0)
    mailed_at = models.DateTimeField(null=True)
    # When the mail server first refused it for good. It may have been mailed since, to a mended address.
    bounced_at = models.DateTimeField(null=True)
    last_error = models.CharField(max_length=200, blank=True)

    class Meta:
        indexes = [
            models.Index(fields=["batch"], name="notices_by_batch"),
            models.Index(fields=["due_at"], condition=models.Q(due_at__isnull=False), name="notices_to_mail"),
            models.Index(fields=["user"], condition=models.Q(read_at=None), name="notices_unread"),
        ]


class Bounce(models.Model):
    """An address that the mail server refuses for good. The row goes once the address changes or takes a message."""

    user = models.OneToOneField(User, models.PROTECT, primary_key=True, related_name="bounce")
    address = models.EmailField()
    reply = models.CharField(max_length=200)
    at = models.DateTimeField()
