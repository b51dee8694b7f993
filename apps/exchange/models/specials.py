from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.core.columns import link, price_column
from apps.core.money import rate_text
from apps.exchange.models.venues import Listing
from apps.participants.models import Organisation, User


class SpecialKind(models.TextChoices):
    CROSS = "cross", _("Cross by format")
    EXCEPTION = "exception", _("Exception trade")
    REGISTRATION = "registration", _("Registration trade")
    BLOCK = "block", _("Block trade")


class Average(models.TextChoices):
    WEIGHTED = "weighted", _("Weighted by volume")
    SIMPLE = "simple", _("Simple average")


class SpecialState(models.TextChoices):
    PROPOSED = "proposed", _("Awaiting acceptance")
    DECLINED = "declined", _("Declined")
    LAPSED = "lapsed", _("Lapsed")
    PENDING = "pending", _("Sent")
    REJECTED = "rejected", _("Rejected")
    DONE = "done", _("Traded")


class SpecialOutcome(models.TextChoices):
    """What came of one that the engine took."""

    TRADED = "traded", _("Traded")
    PARTLY_CROSSED = "partly_crossed", _("Partly crossed")
    NOT_CROSSED = "not_crossed", _("Nothing crossed")
    CANCELLED = "cancelled", _("Trades cancelled")


class Special(models.Model):
    """A trade that arrives with both sides. Its id is from the orders' sequence, and stands for both orders."""

    id = models.BigIntegerField(primary_key=True)
    listing = link(Listing)
    kind = models.CharField(max_length=15, choices=SpecialKind)
    member = link(Organisation)
    buyer = link(Organisation)
    seller = link(Organisation)
    by = link(User)
    at = models.DateTimeField()
    qty = models.BigIntegerField()
    price = price_column()
    average = models.CharField(max_length=10, choices=Average, blank=True)
    starts = models.DateTimeField(null=True)
    ends = models.DateTimeField(null=True)
    # The Comisión's authorisation, or the trustee's notice that certificates are created or cancelled.
    reference = models.CharField(max_length=100, blank=True)

    is_declined = models.BooleanField(default=False)
    command_id = models.BigIntegerField(null=True)
    # Set only once a corporate action has restated `qty` and `price`.
    filed_qty = models.BigIntegerField(null=True)
    filed_price = price_column(null=True)
    # A corporate action left it no title or no price, or ended its security.
    is_lapsed = models.BooleanField(default=False, db_default=False)
    # It was accepted, and its parties have yet to hear what the engine made of it.
    awaits_notice = models.BooleanField(default=False, db_default=False)

    class Meta:
        indexes = [models.Index(fields=["id"], condition=models.Q(awaits_notice=True), name="specials_to_tell")]

    @property
    def terms(self) -> str:
        return f"{self.qty:,} @ {rate_text(self.price)}"

    @property
    def is_between_two(self) -> bool:
        return self.buyer_id != self.seller_id

    @property
    def counterpart_id(self) -> int:
        return self.seller_id if self.member_id == self.buyer_id else self.buyer_id
