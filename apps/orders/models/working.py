"""An order is worked in slices. The router sends each slice as legs, and a leg's trades are its executions."""

from datetime import timedelta

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from apps.core.columns import price_column, unchecked
from apps.core.triggers import append_only
from apps.exchange import models as exchange
from apps.orders.models.instructions import Method, Order, Terms
from apps.participants.models import User
from apps.routing.models import Decision, Why


class Slice(Terms):
    order = unchecked(Order, "slices")
    by = unchecked(User)
    at = models.DateTimeField()
    bound = price_column()
    executed = models.BigIntegerField(default=0)
    # Takes that found their price gone.
    misses = models.PositiveSmallIntegerField(default=0)
    ending = models.CharField(max_length=30, blank=True)
    is_open = models.BooleanField(default=True)

    class Meta:
        indexes = [
            models.Index(fields=["order", "id"], name="slices_by_order"),
            models.Index(fields=["order"], condition=Q(is_open=True), name="open_slices"),
        ]

    @property
    def left(self) -> int:
        return max(0, self.qty - self.executed)


class Leg(models.Model):
    """An order at a venue, as far as this system has heard of it."""

    sent = models.OneToOneField(
        exchange.VenueOrder, models.DO_NOTHING, primary_key=True, related_name="+", db_constraint=False
    )
    slice = unchecked(Slice, "legs")
    order = unchecked(Order, "legs")
    listing = unchecked(exchange.Listing)
    decision = unchecked(Decision, "legs")
    why = models.CharField(max_length=10, choices=Why)
    is_take = models.BooleanField()
    open_qty = models.BigIntegerField()
    filled = models.BigIntegerField(default=0)
    last_number = models.BigIntegerField(default=0)
    # The latest command about it.
    command_id = models.BigIntegerField(null=True)
    asked_at = models.DateTimeField(null=True)

    class Meta:
        indexes = [
            models.Index(fields=["order"], name="legs_by_order"),
            models.Index(fields=["decision"], name="legs_by_decision"),
            models.Index(fields=["slice"], condition=Q(open_qty__gt=0), name="open_legs"),
        ]


class Execution(models.Model):
    """One side of a trade. If the exchange cancels it, a `reversal` follows with the opposite quantity."""

    order = unchecked(Order, "executions")
    leg = unchecked(Leg, "executions")
    trade = unchecked(exchange.Trade)
    listing = unchecked(exchange.Listing)
    at = models.DateTimeField()
    qty = models.BigIntegerField()
    price = price_column()
    reverses = models.OneToOneField("self", models.PROTECT, null=True, related_name="reversal")

    class Meta:
        triggers = append_only()
        constraints = [
            models.UniqueConstraint(
                name="each_execution_once", fields=["leg", "trade", "reverses"], nulls_distinct=False
            )
        ]
        indexes = [
            models.Index(fields=["order", "id"], name="executions_by_order"),
            models.Index(fields=["trade"], name="executions_by_trade"),
        ]


class StrategyState(models.TextChoices):
    RUNNING = "running", _("Running")
    PAUSED = "paused", _("Paused")
    STOPPED = "stopped", _("Stopped")


class Strategy(models.Model):
    """All that an algorithm knows is here, so a restart loses nothing."""

    order = models.OneToOneField(Order, models.PROTECT, primary_key=True, related_name="strategy")
    by = unchecked(User)
    method = models.CharField(max_length=15, choices=Method)
    state = models.CharField(max_length=10, choices=StrategyState)
    # Slippage is measured from these two, which an amendment leaves alone.
    began_at = models.DateTimeField()
    arrival = price_column()
    # The plan covers what was left at `starts`, when the order had traded `base`.
    starts = models.DateTimeField()
    ends = models.DateTimeField()
    base = models.BigIntegerField()
    interval = models.DurationField(default=timedelta(minutes=1))
    rate_pct = models.DecimalField(max_digits=4, decimal_places=2, null=True)
    urgency = models.PositiveSmallIntegerField(default=2)
    peak = models.BigIntegerField(null=True)
    curve = models.JSONField(default=list)
    # Others' volume, and by listing the number of the last trade looked at.
    counted = models.BigIntegerField(default=0)
    seen = models.JSONField(default=dict)
