from django.db import models

from apps.core.columns import link
from apps.custody.models import Kind, Security
from apps.exchange.rules.session import Hours
from apps.participants.models import Organisation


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
    limits = models.JSONField(default=dict)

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


class Listing(models.Model):
    venue = models.ForeignKey(Venue, models.PROTECT, related_name="listings")
    partition = models.ForeignKey(Partition, models.PROTECT, related_name="listings")
    symbol = models.CharField(max_length=20)
    name = models.CharField(max_length=150)
    kind = models.CharField(max_length=10, choices=Kind)
    # Only those that differ from the venue's.
    parameters = models.JSONField(default=dict)
    limits = models.JSONField(default=dict)
    security = link(Security, "listings")
    listed_on = models.DateField()
    is_delisted = models.BooleanField(default=False)
    # The face of a note's title that its prices are for. Null is the original face.
    face = models.DecimalField(max_digits=27, decimal_places=20, null=True)
    face_changed_at = models.DateTimeField(null=True)
    # A note's yield or spread at the price that it was listed at, and the day that its book's ranges are for.
    first_rate = models.DecimalField(max_digits=12, decimal_places=6, null=True)
    ranged_on = models.DateField(null=True)

    class Meta:
        ordering = ["venue_id", "symbol"]
        constraints = [models.UniqueConstraint(name="one_listing_per_symbol", fields=["venue", "symbol"])]

    def __str__(self) -> str:
        return f"{self.symbol} · {self.venue.code}"

    @property
    def has_note_ranges(self) -> bool:
        """A CEBUR whose terms are not known here has no yield, and keeps the percentages."""
        return self.kind == Kind.CEBUR and hasattr(self.security, "note")


class Membership(models.Model):
    venue = models.ForeignKey(Venue, models.PROTECT, related_name="memberships")
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="memberships")
    # A former member enters no orders, and still sees and cancels its own.
    is_active = models.BooleanField(default=True)
    may_short = models.BooleanField(default=False)
    # On unless the operator says otherwise, as programs and earlier members expect. The form starts with it off.
    is_market_maker = models.BooleanField(default=True, db_default=True)
    is_suspended = models.BooleanField(default=False)
    # Null follows the venue. The other two count what it has sent in its latest second.
    messages_per_second = models.PositiveIntegerField(null=True)
    second = models.DateTimeField(null=True)
    messages = models.PositiveIntegerField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(name="one_membership_each", fields=["venue", "organisation"])]

    def __str__(self) -> str:
        return f"{self.organisation} · {self.venue}"
