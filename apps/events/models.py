from base64 import b64encode
from urllib.parse import urlsplit

from django.contrib.postgres.fields import ArrayField
from django.contrib.postgres.indexes import BrinIndex
from django.db import models
from django.db.models import Q
from django.utils.crypto import salted_hmac
from django.utils.translation import pgettext_lazy

from apps.core.columns import link, unchecked
from apps.participants.models import ApiToken, Organisation, User


class Audience(models.TextChoices):
    """Who inside a firm may read an event. It keeps a coordinator's news from the same firm's bidders."""

    BIDDER = "bidder"
    ISSUER = "issuer"
    COORDINATOR = "coordinator"
    TRADER = "trader"
    DEALER = "dealer"
    HOLDER = "holder"
    OFFICE = "office"


class Batch(models.Model):
    """Events of one type, as the transaction that they tell of wrote them. `items` holds each one's data.

    They have no numbers yet. A counter that writers locked would make a bid wait for its firm's settlements.
    """

    organisation = unchecked(Organisation)
    audience = models.CharField(max_length=12, choices=Audience)
    type = models.CharField(max_length=40)
    at = models.DateTimeField()
    items = models.JSONField()

    class Meta:
        indexes = [models.Index(fields=["organisation", "id"], name="batches_by_firm")]


class Feed(models.Model):
    """Its lock lets one transaction at a time number a firm's events."""

    organisation = models.OneToOneField(Organisation, models.DO_NOTHING, primary_key=True, db_constraint=False)
    last_number = models.BigIntegerField()


class Event(models.Model):
    """It is numbered only once it is committed, so no event ever appears behind one that was read."""

    organisation = unchecked(Organisation)
    number = models.BigIntegerField()
    audience = models.CharField(max_length=12, choices=Audience)
    type = models.CharField(max_length=40)
    at = models.DateTimeField()
    data = models.JSONField()

    class Meta:
        constraints = [models.UniqueConstraint(name="each_firms_event_once", fields=["organisation", "number"])]
        indexes = [BrinIndex(fields=["at"], name="events_by_age")]


class WebhookState(models.TextChoices):
    ACTIVE = "active", pgettext_lazy("webhook", "Active")
    PAUSED = "paused", pgettext_lazy("webhook", "Paused")
    ENDED = "ended", pgettext_lazy("webhook", "Ended")


class Webhook(models.Model):
    """It delivers, in order, what its owner may read of some `areas`."""

    organisation = link(Organisation)
    owner = link(User, "webhooks")
    # The one that added it or last resumed it, if that was not done on a page.
    token = link(ApiToken, null=True)
    url = models.CharField(max_length=500)
    areas = ArrayField(models.CharField(max_length=10))
    salt = models.CharField(max_length=32)
    created_at = models.DateTimeField()
    state = models.CharField(max_length=6, choices=WebhookState, default=WebhookState.ACTIVE)
    # Every event up to this number has been delivered, or is not for it.
    passed = models.BigIntegerField()
    # Numbers of events to send once more.
    resends = ArrayField(models.BigIntegerField(), default=list)
    # When it may next be tried. A courier that takes it puts this off, so that no other takes it too.
    next_at = models.DateTimeField()
    failures = models.PositiveIntegerField(default=0)
    failing_since = models.DateTimeField(null=True)

    class Meta:
        indexes = [models.Index(fields=["next_at"], condition=Q(state="active"), name="active_webhooks")]

    @property
    def host(self) -> str | None:
        """What a notice may name. The path can hold a secret of the receiver's."""
        return urlsplit(self.url).hostname

    @property
    def is_held_up(self) -> bool:
        return self.state == WebhookState.PAUSED or self.failing_since is not None

    @property
    def secret(self) -> str:
        """It is derived from a key that the database does not hold, so a reader of a dump cannot sign."""
        return "whsec_" + b64encode(salted_hmac("cebur.webhook", self.salt, algorithm="sha256").digest()).decode()


class Attempt(models.Model):
    """One try at delivering one event. Nothing of the answer is kept but its status."""

    webhook = unchecked(Webhook, "attempts")
    number = models.BigIntegerField()
    type = models.CharField(max_length=40)
    at = models.DateTimeField()
    status = models.PositiveSmallIntegerField(null=True)
    # Why there is no status: one of `rules.FAULTS`.
    fault = models.CharField(max_length=20, blank=True)
    milliseconds = models.PositiveIntegerField()

    class Meta:
        indexes = [
            models.Index(fields=["webhook", "id"], name="attempts_by_webhook"),
            BrinIndex(fields=["at"], name="attempts_by_age"),
        ]

    @property
    def is_delivered(self) -> bool:
        return self.status is not None and 200 <= self.status < 300
