from decimal import Decimal

from django.db import models
from django.db.models import Q
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _

from apps.bids.rules.entry import Offer
from apps.convocatorias.models import Auction
from apps.core.triggers import append_only
from apps.participants.models import Organisation, User


class Channel(models.TextChoices):
    WEB = "web", _("Online")
    PHONE = "phone", _("Phone")
    EMAIL = "email", _("E-mail")


class Submission(models.Model):
    """Bids sent together. They share one time and one receipt."""

    id = models.UUIDField(primary_key=True)
    auction = models.ForeignKey(Auction, models.PROTECT, related_name="submissions")
    organisation = models.ForeignKey(Organisation, models.PROTECT, db_index=False)
    user = models.ForeignKey(User, models.PROTECT, db_index=False)
    # As it was then, so that a receipt never changes.
    bidder_name = models.CharField(max_length=150)
    channel = models.CharField(max_length=10, choices=Channel)
    caller = models.CharField(max_length=150, blank=True)
    reference = models.CharField(max_length=150, blank=True)
    first_folio = models.PositiveIntegerField()
    last_folio = models.PositiveIntegerField()
    received_at = models.DateTimeField()
    previous_link = models.CharField(max_length=64)
    # As the sender was given them, so that a retry gets the same answer.
    warnings = models.JSONField(default=list, db_default=[])

    class Meta:
        triggers = append_only()

    @property
    def folios(self) -> str:
        return f"{self.first_folio}–{self.last_folio}" if self.last_folio > self.first_folio else str(self.first_folio)


class Evidence(models.Model):
    """The signed form behind bids that the desk keyed."""

    submission = models.OneToOneField(Submission, models.PROTECT, primary_key=True, related_name="evidence")
    name = models.CharField(max_length=150)
    content = models.BinaryField()

    class Meta:
        triggers = append_only()


class Bid(models.Model):
    """Written only by the database function `take_bids`."""

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="bids", db_index=False)
    folio = models.PositiveIntegerField()
    submission = models.ForeignKey(Submission, models.PROTECT, related_name="bids", db_index=False)
    organisation = models.ForeignKey(Organisation, models.PROTECT, db_index=False)
    titles = models.BigIntegerField(null=True)
    percent = models.SmallIntegerField(null=True)
    rate_bp = models.SmallIntegerField()
    client = models.CharField(max_length=120, blank=True)
    received_at = models.DateTimeField()
    salt = models.CharField(max_length=32)
    owner_salt = models.CharField(max_length=32)
    commitment = models.CharField(max_length=64)
    link = models.CharField(max_length=64)

    class Meta:
        triggers = append_only()
        indexes = [
            models.Index(fields=["organisation", "auction"], name="bids_by_bidder"),
            # One key that no other index has. PostgreSQL's statistics take a new auction for a tiny one, so with
            # separate columns it would look for each bid's twin through the whole book.
            models.Index(
                models.Func(
                    "auction",
                    "organisation",
                    "rate_bp",
                    Coalesce("titles", 0),
                    Coalesce("percent", 0),
                    template="ARRAY[%(expressions)s]",
                    output_field=models.Field(),
                ),
                "client",
                name="twin_bids",
            ),
        ]
        constraints = [
            models.UniqueConstraint(name="one_bid_per_folio", fields=["auction", "folio"]),
            models.CheckConstraint(name="bid_has_a_size", condition=Q(titles__isnull=False) | Q(percent__isnull=False)),
            models.CheckConstraint(name="bid_in_range", condition=Q(titles__gte=100, percent__range=(1, 100))),
        ]

    @property
    def offer(self) -> Offer:
        return Offer(self.titles, self.percent, self.rate_bp, self.client)

    @property
    def amount(self) -> Decimal | None:
        return self.offer.amount

    @property
    def rate(self) -> Decimal:
        return self.offer.rate


class Strike(models.Model):
    """A bid left out after the close. The bid itself stays."""

    bid = models.OneToOneField(Bid, models.PROTECT, primary_key=True, related_name="strike")
    by = models.ForeignKey(User, models.PROTECT, db_index=False)
    at = models.DateTimeField()
    reason = models.CharField(max_length=300)

    class Meta:
        triggers = append_only()
