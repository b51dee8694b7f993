from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from apps.core.columns import link, unchecked
from apps.core.triggers import append_only
from apps.exchange.models import Venue
from apps.fix.rules import wire
from apps.participants.models import User


class State(models.TextChoices):
    CONNECTED = "connected", _("Connected")
    OFFLINE = "offline", _("Not connected")
    DISABLED = "disabled", _("Disabled")


class Session(models.Model):
    """A member's line to a `venue`, or with none a client's line to its brokerage. Its orders are its `user`'s.

    `sender` and `target` are the CompIDs as the counterparty writes them.
    """

    user = link(User, "fix_sessions")
    venue = link(Venue, null=True)
    sender = models.CharField(max_length=32, unique=True)
    target = models.CharField(max_length=32)
    digest = models.CharField(max_length=64)
    messages_per_second = models.PositiveIntegerField()
    cancels_on_disconnect = models.BooleanField()
    is_enabled = models.BooleanField(default=True)
    created_at = models.DateTimeField()

    # Goes up at each Logon, and so fences off a gateway that has lost the session without knowing it.
    hold = models.BigIntegerField(default=0)
    connected_at = models.DateTimeField(null=True)
    address = models.CharField(max_length=64, blank=True)
    # Why its last connection ended, or a Logon from `refused_address` was turned away. Untranslated.
    notice = models.CharField(max_length=200, blank=True)
    notice_at = models.DateTimeField(null=True)
    refused_address = models.CharField(max_length=64, blank=True)

    # Goes up whenever the numbers start again, so that older messages can stay.
    series = models.PositiveIntegerField(default=1)
    next_in = models.BigIntegerField(default=1)
    next_out = models.BigIntegerField(default=1)
    # How far it has been told of each source of reports.
    cursors = models.JSONField(default=dict)

    def __str__(self) -> str:
        return f"{self.sender} → {self.target}"

    @property
    def state(self) -> State:
        return State.DISABLED if not self.is_enabled else State.CONNECTED if self.connected_at else State.OFFLINE


class Message(models.Model):
    """All that was said but heartbeats, with no password. What is sent again comes from here."""

    session = unchecked(Session, "messages")
    series = models.PositiveIntegerField()
    is_sent = models.BooleanField()
    number = models.BigIntegerField()
    type = models.CharField(max_length=2)
    at = models.DateTimeField()
    raw = models.BinaryField()

    class Meta:
        triggers = append_only()
        indexes = [models.Index(fields=["session", "id"], name="fix_messages_in_order")]
        constraints = [
            models.UniqueConstraint(
                name="each_fix_number_once", fields=["session", "series", "number"], condition=Q(is_sent=True)
            )
        ]

    @property
    def text(self) -> str:
        return wire.readable(bytes(self.raw))


class Ticket(models.Model):
    """An order as its session has been told of it: `state` is a `rules.orders.ReportedOrder`."""

    session = unchecked(Session, "tickets")
    order = models.BigIntegerField()
    is_open = models.BooleanField()
    state = models.TextField()

    class Meta:
        constraints = [models.UniqueConstraint(name="one_ticket_per_order", fields=["order", "session"])]
        indexes = [models.Index(fields=["session"], condition=Q(is_open=True), name="open_tickets")]


class Name(models.Model):
    """A ClOrdID that was taken, and the order that it speaks of."""

    session = unchecked(Session)
    name = models.CharField(max_length=64)
    day = models.DateField()
    order = models.BigIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint(name="each_name_once_a_day", fields=["session", "name", "day"])]


class Failure(models.Model):
    """A Logon with wrong credentials, kept while it counts against its address."""

    session = link(Session, "failures")
    address = models.CharField(max_length=64)
    at = models.DateTimeField()
