from typing import Any

import pgtrigger
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from apps.core.triggers import append_only
from apps.exchange.engine.reasons import ENDINGS, REFUSALS
from apps.exchange.rules import Hours
from apps.participants.models import Organisation, User


def _price(*, null: bool = False) -> models.DecimalField[Any, Any]:
    return models.DecimalField(max_digits=14, decimal_places=4, null=null)


def _unchecked(to: type[models.Model], name: str = "+") -> models.ForeignKey[Any, Any]:
    """The runner writes thousands of these a second, from ids that the database gave it."""
    return models.ForeignKey(to, models.DO_NOTHING, related_name=name, db_constraint=False, db_index=False)


class Venue(models.Model):
    """A market that this platform runs itself. It is linked to no real exchange."""

    code = models.CharField(max_length=10, unique=True)
    name = models.CharField(max_length=100)
    time_zone = models.CharField(max_length=50)
    opens = models.TimeField()
    closes = models.TimeField()
    preopen_minutes = models.PositiveSmallIntegerField()
    after_close_minutes = models.PositiveSmallIntegerField()
    is_always_open = models.BooleanField(default=False)
    parameters = models.JSONField(default=dict)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.code

    @property
    def partition_count(self) -> int:
        return self.partitions.count()

    @property
    def hours(self) -> Hours:
        return Hours(*(getattr(self, name) for name in Hours._fields))


class Partition(models.Model):
    """Instruments that one engine runs, with one inbox and one journal."""

    venue = models.ForeignKey(Venue, models.PROTECT, related_name="partitions")
    number = models.PositiveSmallIntegerField()
    # The schedule's last command, so that each is sent once.
    session = models.TextField(blank=True)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(name="one_partition_per_number", fields=["venue", "number"])]

    def __str__(self) -> str:
        return f"{self.venue.code}-{self.number}"


class Kind(models.TextChoices):
    EQUITY = "equity", _("Equity")
    CEBUR = "cebur", _("CEBUR")


class Listing(models.Model):
    venue = models.ForeignKey(Venue, models.PROTECT, related_name="listings")
    partition = models.ForeignKey(Partition, models.PROTECT, related_name="listings")
    symbol = models.CharField(max_length=20)
    name = models.CharField(max_length=150)
    kind = models.CharField(max_length=10, choices=Kind)
    # Only those that differ from the venue's.
    parameters = models.JSONField(default=dict)

    class Meta:
        ordering = ["venue_id", "symbol"]
        constraints = [models.UniqueConstraint(name="one_listing_per_symbol", fields=["venue", "symbol"])]

    def __str__(self) -> str:
        return f"{self.symbol} · {self.venue.code}"


class Membership(models.Model):
    venue = models.ForeignKey(Venue, models.PROTECT, related_name="memberships")
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="memberships")
    # A former member enters no orders, and still sees and cancels its own.
    is_active = models.BooleanField(default=True)
    may_short = models.BooleanField(default=False)

    class Meta:
        constraints = [models.UniqueConstraint(name="one_membership_each", fields=["venue", "organisation"])]


class Inbox(models.Model):
    """Commands that wait for the runner. It deletes each in the transaction that journals it."""

    partition = _unchecked(Partition)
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

    partition = _unchecked(Partition, "batches")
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

    partition = _unchecked(Partition, "snapshots")
    sequence = models.BigIntegerField()
    day = models.DateField(null=True)
    state = models.TextField()

    class Meta:
        indexes = [models.Index(fields=["partition", "sequence"], name="snapshots_in_order")]


class Rejection(models.Model):
    """The engine's refusal of the inbox command with this id."""

    reason = models.CharField(max_length=30)
    field = models.CharField(max_length=30, blank=True)


class SetAside(models.Model):
    """A command that made the engine raise. It is in no journal, and changed nothing."""

    partition = models.ForeignKey(Partition, models.PROTECT)
    at = models.DateTimeField()
    command = models.TextField()
    error = models.TextField()
    is_told = models.BooleanField(default=False)


class OrderType(models.TextChoices):
    LIMIT = "limit", _("Limit")
    MARKET = "market", _("Market")
    MARKET_PROTECTED = "market_protected", _("Market with protection")
    MARKET_TO_LIMIT = "market_to_limit", _("Market to limit")
    BEST_LIMIT = "best_limit", _("Best limit (MPL)")
    DYNAMIC_SHORT = "dynamic_short", _("Dynamic short sale")
    MIDPOINT = "midpoint", _("Midpoint")
    AT_CLOSE = "at_close", _("At the close")
    DAY_AVERAGE = "day_average", _("At the day's average")
    AFTER_CLOSE = "after_close", _("After the close")


class Side(models.TextChoices):
    BUY = "buy", _("Buy")
    SELL = "sell", _("Sell")


class Status(models.TextChoices):
    PENDING = "pending", _("Sent")
    OPEN = "open", _("In the book")
    FILLED = "filled", _("Filled")
    CANCELLED = "cancelled", _("Cancelled")
    REJECTED = "rejected", _("Rejected")


WORKING = (Status.PENDING, Status.OPEN)


class Order(models.Model):
    """Its id is that of the command that entered it. From then on only the runner writes it."""

    id = models.BigIntegerField(primary_key=True)
    listing = _unchecked(Listing, "orders")
    organisation = _unchecked(Organisation)
    user = _unchecked(User)
    created_at = models.DateTimeField()
    side = models.CharField(max_length=4, choices=Side)
    type = models.CharField(max_length=20, choices=OrderType)
    qty = models.BigIntegerField()
    tif = models.CharField(max_length=3)
    mode = models.CharField(max_length=10, blank=True)
    peak = models.BigIntegerField(null=True)
    # These five follow amendments.
    price = _price(null=True)
    limit = _price(null=True)
    min_qty = models.BigIntegerField(null=True)
    until = models.DateTimeField(null=True)
    short_for = models.CharField(max_length=15, blank=True)

    status = models.CharField(max_length=10, choices=Status, default=Status.PENDING)
    reason = models.CharField(max_length=30, blank=True)
    folio = models.BigIntegerField(null=True)
    standing_price = _price(null=True)
    open_qty = models.BigIntegerField()
    filled = models.BigIntegerField(default=0)

    class Meta:
        indexes = [
            models.Index(fields=["organisation", "id"], name="orders_by_member"),
            models.Index(fields=["organisation", "listing"], condition=Q(status__in=WORKING), name="working_orders"),
        ]

    @property
    def is_working(self) -> bool:
        return self.status in WORKING

    @property
    def why(self) -> str:
        """Untranslated."""
        return (REFUSALS if self.status == Status.REJECTED else ENDINGS).get(self.reason, "")


class TradeKind(models.TextChoices):
    LIT = "lit", _("Continuous")
    AUCTION = "auction", _("Auction")
    MIDPOINT = "midpoint", _("Midpoint")
    AT_CLOSE = "at_close", _("At the close")
    DAY_AVERAGE = "day_average", _("At the day's average")
    AFTER_CLOSE = "after_close", _("After the close")


class Trade(models.Model):
    listing = _unchecked(Listing, "trades")
    number = models.BigIntegerField()
    at = models.DateTimeField()
    qty = models.BigIntegerField()
    price = _price()
    kind = models.CharField(max_length=15, choices=TradeKind)
    sets_price = models.BooleanField()
    short_for = models.CharField(max_length=15, blank=True)
    buy_order = _unchecked(Order)
    sell_order = _unchecked(Order)
    buyer = _unchecked(Organisation)
    seller = _unchecked(Organisation)

    class Meta:
        triggers = append_only()
        constraints = [models.UniqueConstraint(name="each_trade_once", fields=["listing", "number"])]
        indexes = [
            models.Index(fields=["buyer", "id"], name="trades_by_buyer"),
            models.Index(fields=["seller", "id"], name="trades_by_seller"),
        ]

    @property
    def is_cross(self) -> bool:
        return self.buyer_id == self.seller_id


class Quote(models.Model):
    """All that every member may see of a book, as `engine.views.quote` gives it."""

    listing = models.OneToOneField(Listing, models.PROTECT, primary_key=True, related_name="quote")
    data = models.JSONField()


class Minute(models.Model):
    """The last price of a minute in which one was set."""

    listing = _unchecked(Listing, "minutes")
    at = models.DateTimeField()
    price = _price()

    class Meta:
        constraints = [models.UniqueConstraint(name="one_price_per_minute", fields=["listing", "at"])]
