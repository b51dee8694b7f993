from datetime import timedelta

from django.db import models

from apps.core.triggers import append_only


class Sandbox(models.Model):
    """Its one row marks a database made for tests or the demo. Only there can the clock be moved."""

    id = models.BooleanField(primary_key=True, default=True)
    clock_offset = models.DurationField(default=timedelta)

    class Meta:
        constraints = [models.CheckConstraint(name="one_sandbox", condition=models.Q(id=True))]


class Uptime(models.Model):
    """An unbroken spell in which the platform could have taken a decision."""

    began = models.DateTimeField()
    ended = models.DateTimeField()
    # By the wall clock, so that a sandbox's jump breaks no spell.
    last_pulse = models.DateTimeField()


class IdempotencyKey(models.Model):
    user_id = models.BigIntegerField()
    key = models.CharField(max_length=200)
    fingerprint = models.CharField(max_length=64)
    answer = models.TextField()

    class Meta:
        constraints = [models.UniqueConstraint(name="one_use_of_a_key", fields=["user_id", "key"])]


# Their subject is a user, whose firm sees them whoever acted.
ABOUT_A_USER = ("sign_in_failed", "locked_out", "access_reset", "user_invited", "user_changed")


class AuditEntry(models.Model):
    """Who did what, and when. It never holds a secret, or the figures of a bid."""

    at = models.DateTimeField()
    actor = models.CharField(max_length=150, blank=True)
    action = models.CharField(max_length=40)
    subject = models.CharField(max_length=200, blank=True)
    auction_id = models.BigIntegerField(null=True)
    detail = models.JSONField(default=dict)
    token_id = models.BigIntegerField(null=True)
    address = models.CharField(max_length=64, blank=True, db_default="")

    class Meta:
        triggers = append_only()
        indexes = [
            models.Index(fields=["auction_id", "id"], name="audit_by_auction"),
            models.Index(fields=["actor", "id"], name="audit_by_actor"),
            models.Index(fields=["subject"], condition=models.Q(action__in=ABOUT_A_USER), name="audit_about_a_user"),
        ]


class CalendarOverride(models.Model):
    day = models.DateField(unique=True)
    is_business_day = models.BooleanField()
    reason = models.CharField(max_length=200)
