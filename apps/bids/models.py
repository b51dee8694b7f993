from decimal import Decimal
from typing import Any

from django.db import models
from django.db.models import Q
from django.db.models.functions import Coalesce
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from apps.bids.rules.entry import LONGEST_REFERENCE, Draft, Label, Offer
from apps.clients.models import RegisteredClient
from apps.convocatorias.models import Auction
from apps.core.triggers import append_only
from apps.participants.models import Organisation, User


class Channel(models.TextChoices):
    WEB = "web", _("Online")
    PHONE = "phone", _("Phone")
    EMAIL = "email", _("E-mail")


class Sending(models.Model):
    """Who sent a set of bids, and how. `user` entered it, or keyed it at the control desk."""

    channel = models.CharField(max_length=10, choices=Channel)
    # The channel of such a set is `web`, as its signed receipt has always said.
    is_by_api = models.BooleanField(default=False, db_default=False)
    caller = models.CharField(max_length=150, blank=True)
    reference = models.CharField(max_length=150, blank=True)
    user = models.ForeignKey(User, models.PROTECT, db_index=False)
    # As the sender was given them, so that a retry gets the same answer.
    warnings = models.JSONField(default=list, db_default=[])

    class Meta:
        abstract = True

    @property
    def entered_by(self) -> str:
        """The firm's own user, or whoever called the control desk."""
        return self.caller or self.user.name

    @property
    def via(self) -> str:
        return "api" if self.is_by_api else self.channel

    @property
    def via_label(self) -> str:
        return "API" if self.is_by_api else str(Channel(self.channel).label)


class Submission(Sending):
    """Bids sent together. They share one time and one receipt."""

    id = models.UUIDField(primary_key=True)
    auction = models.ForeignKey(Auction, models.PROTECT, related_name="submissions")
    organisation = models.ForeignKey(Organisation, models.PROTECT, db_index=False)
    # As it was then, so that a receipt never changes.
    bidder_name = models.CharField(max_length=150)
    # The firm's secret.
    released_by = models.ForeignKey(User, models.PROTECT, null=True, db_index=False, related_name="+")
    first_folio = models.PositiveIntegerField()
    last_folio = models.PositiveIntegerField()
    received_at = models.DateTimeField()
    previous_link = models.CharField(max_length=64)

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
    """An auction's is written only by the database function `take_bids`. See also `awards.services.agreed`."""

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="bids", db_index=False)
    folio = models.PositiveIntegerField()
    submission = models.ForeignKey(Submission, models.PROTECT, related_name="bids", db_index=False)
    organisation = models.ForeignKey(Organisation, models.PROTECT, db_index=False)
    titles = models.BigIntegerField(null=True)
    percent = models.SmallIntegerField(null=True)
    # Null for a non-competitive bid.
    rate_bp = models.SmallIntegerField(null=True)
    client = models.CharField(max_length=120, blank=True)
    received_at = models.DateTimeField()
    salt = models.CharField(max_length=32)
    owner_salt = models.CharField(max_length=32)
    commitment = models.CharField(max_length=64)
    link = models.CharField(max_length=64)
    # These two are the firm's secret. They are not signed, and whoever sees the book does not see them.
    reference = models.CharField(max_length=LONGEST_REFERENCE, blank=True, db_default="")
    registered_client = models.ForeignKey(RegisteredClient, models.PROTECT, null=True, db_index=False)

    class Meta:
        triggers = append_only()
        indexes = [
            models.Index(
                fields=["registered_client", "auction"],
                condition=Q(registered_client__isnull=False),
                name="bids_by_client",
            ),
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
            models.CheckConstraint(
                name="percentage_has_a_rate", condition=Q(rate_bp__isnull=False) | Q(percent__isnull=True)
            ),
            models.CheckConstraint(name="bid_in_range", condition=Q(titles__gte=100, percent__range=(1, 100))),
        ]

    @property
    def offer(self) -> Offer:
        return Offer(self.titles, self.percent, self.rate_bp, self.client)

    @property
    def amount(self) -> Decimal | None:
        return self.offer.amount

    @property
    def rate(self) -> Decimal | None:
        return self.offer.rate

    @property
    def quote(self) -> str:
        return self.offer.quote


class Strike(models.Model):
    """A bid left out after the close. The bid itself stays."""

    bid = models.OneToOneField(Bid, models.PROTECT, primary_key=True, related_name="strike")
    by = models.ForeignKey(User, models.PROTECT, db_index=False)
    at = models.DateTimeField()
    reason = models.CharField(max_length=300)

    class Meta:
        triggers = append_only()


class Turnover(models.Model):
    """What one user sent to one auction on one day, in pesos at face value. `take_bids` keeps it.

    It is kept with or without limits, so that one set at noon counts the morning's bids. Whatever the control desk
    keys for a firm counts as one more user, with the id 0.
    """

    organisation = models.ForeignKey(Organisation, models.PROTECT, db_index=False)
    day = models.DateField()
    user_id = models.BigIntegerField()
    auction = models.ForeignKey(Auction, models.PROTECT, db_index=False)
    is_rehearsal = models.BooleanField()
    bids = models.PositiveIntegerField()
    amount = models.DecimalField(max_digits=24, decimal_places=2)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_turnover_each", fields=["organisation", "day", "user_id", "auction"])
        ]


def _limit() -> models.DecimalField[Any, Any]:
    return models.DecimalField(max_digits=17, decimal_places=2, null=True)


class FirmLimits(models.Model):
    """A firm's own limits, in pesos at face value. None is no limit."""

    organisation = models.OneToOneField(Organisation, models.PROTECT, primary_key=True, related_name="+")
    per_bid = _limit()
    per_user_day = _limit()
    per_issuer = _limit()
    per_day = _limit()
    release_above = _limit()
    # What some users and issuers have in place of the usual limit: decimals as strings, by id.
    by_user = models.JSONField(default=dict)
    by_issuer = models.JSONField(default=dict)


class Hold(models.TextChoices):
    WAITING = "awaiting_release", _("Awaiting release")
    RELEASED = "released", pgettext_lazy("set of bids", "Released")
    DECLINED = "declined", pgettext_lazy("set of bids", "Declined")
    LAPSED = "lapsed", pgettext_lazy("set of bids", "Lapsed")


class HeldSet(Sending):
    """A set above the firm's threshold. It has no folio until a second user releases it, and then keeps its id."""

    id = models.UUIDField(primary_key=True)
    auction = models.ForeignKey(Auction, models.PROTECT, related_name="+", db_index=False)
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    # Each is [titles, percent, rate_bp, client, reference, registered client].
    bids = models.JSONField()
    amount = models.DecimalField(max_digits=24, decimal_places=2)
    held_at = models.DateTimeField()
    evidence_name = models.CharField(max_length=150, blank=True, db_default="")
    evidence = models.BinaryField(null=True)
    state = models.CharField(max_length=20, choices=Hold, db_default=Hold.WAITING)
    # Whether those who may release it have been asked to.
    is_announced = models.BooleanField(db_default=False)
    # The close that its people were last warned of. A suspension brings another.
    warned_of = models.DateTimeField(null=True)
    ended_at = models.DateTimeField(null=True)
    ended_by = models.ForeignKey(User, models.PROTECT, null=True, db_index=False, related_name="+")

    class Meta:
        indexes = [models.Index(fields=["auction"], condition=Q(state="awaiting_release"), name="waiting_sets")]

    @property
    def offers(self) -> list[Offer]:
        return [Offer(*bid[:4]) for bid in self.bids]

    @property
    def labels(self) -> list[Label]:
        return [Label(*bid[4:]) for bid in self.bids]

    @property
    def drafts(self) -> list[Draft]:
        return [offer.as_draft(*label) for offer, label in zip(self.offers, self.labels, strict=True)]
