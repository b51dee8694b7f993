from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from apps.allocations.rules.offers import Lot, Quote, quote_lots
from apps.core.columns import WholeField, link, price_column, unchecked
from apps.core.triggers import append_only
from apps.orders.models import Brokerage, Channel, Contract, Execution, Order
from apps.participants.models import User


class Basis(models.TextChoices):
    INDIVIDUAL = "individual", _("Individual order")
    GLOBAL = "global", _("Global order")
    PACKAGE = "package", _("Package order")
    REMAINDER = "remainder", _("Remainder of a package")
    SURPLUS = "surplus", _("Surplus to the firm")


class Fill(models.Model):
    """An account's part of an execution, in centavos. One that `reverses` another has the opposite figures."""

    brokerage = unchecked(Brokerage)
    order = unchecked(Order, "fills")
    contract = unchecked(Contract, "fills")
    execution = unchecked(Execution, "fills")
    basis = models.CharField(max_length=10, choices=Basis)
    at = models.DateTimeField()
    day = models.DateField()
    due_on = models.DateField()
    qty = models.BigIntegerField()
    price = price_column()
    value = WholeField()
    accrued = WholeField()
    commission = WholeField()
    iva = WholeField()
    reverses = models.OneToOneField("self", models.PROTECT, null=True, related_name="reversal")

    class Meta:
        triggers = append_only()
        constraints = [models.UniqueConstraint(name="each_fill_once", fields=["execution", "order", "contract"])]
        indexes = [
            models.Index(fields=["order", "id"], name="fills_by_order"),
            models.Index(fields=["contract", "day", "id"], name="fills_by_contract"),
            models.Index(fields=["brokerage", "id"], name="fills_by_brokerage"),
        ]

    @property
    def cash(self) -> int:
        """What the client pays for a purchase, or is paid for a sale."""
        return self.value + self.accrued + self.order.sign * (self.commission + self.iva)

    @property
    def net(self) -> int:
        """Into the account if positive, as on a confirmation."""
        return -self.order.sign * self.cash


class Grouping(models.Model):
    """A global order. With a `deadline`, the client may direct its split until then."""

    order = models.OneToOneField(Order, models.PROTECT, primary_key=True, related_name="grouping")
    parts = models.ManyToManyField(Order, related_name="groupings")
    deadline = models.DateTimeField(null=True)
    split_at = models.DateTimeField(null=True)
    directed_by = models.CharField(max_length=300, blank=True)
    # When the client was told that its split is awaited.
    asked_at = models.DateTimeField(null=True)

    class Meta:
        indexes = [models.Index(fields=["order"], condition=Q(split_at=None), name="groupings_to_split")]


class Package(models.Model):
    """It takes allocations until `closes_at`. `digest` is of the report as compliance signed it."""

    order = models.OneToOneField(Order, models.PROTECT, primary_key=True, related_name="package")
    reason = models.CharField(max_length=300)
    is_illiquid = models.BooleanField()
    is_restricted = models.BooleanField()
    closes_at = models.DateTimeField()
    closed_at = models.DateTimeField(null=True)
    signed_by = link(User, null=True)
    signer_name = models.CharField(max_length=150, blank=True, db_default="")
    signed_at = models.DateTimeField(null=True)
    digest = models.CharField(max_length=64, blank=True)
    is_followed_up = models.BooleanField(default=False)

    class Meta:
        indexes = [
            models.Index(fields=["closes_at"], condition=Q(closed_at=None), name="packages_to_close"),
            models.Index(fields=["closes_at"], condition=Q(is_followed_up=False), name="packages_to_follow_up"),
        ]


class OfferState(models.TextChoices):
    OFFERED = "offered", _("Awaiting consent")
    ALLOCATED = "done", _("Allocated")
    DECLINED = "declined", _("Declined")
    LAPSED = "lapsed", _("Lapsed")
    CANCELLED = "cancelled", _("Trade cancelled")


class Offer(models.Model):
    """Part of a package, at prices and rates that are fixed when it is made. `best_price` is the market's then."""

    package = link(Package, "offers")
    contract = link(Contract, "offers")
    qty = models.BigIntegerField()
    reason = models.CharField(max_length=300)
    best_price = price_column(null=True)
    commission_pct = models.DecimalField(max_digits=7, decimal_places=4)
    iva_pct = models.DecimalField(max_digits=7, decimal_places=4)
    by = link(User)
    at = models.DateTimeField()
    state = models.CharField(max_length=10, choices=OfferState)
    answered_at = models.DateTimeField(null=True)
    # Who accepted or declined it and how, and the user who keyed that.
    answered_by = models.CharField(max_length=150, blank=True, db_default="")
    channel = models.CharField(max_length=10, choices=Channel, blank=True, db_default="")
    reference = models.CharField(max_length=100, blank=True, db_default="")
    keyed_by = link(User, null=True)
    order = link(Order, null=True)

    @property
    def quote(self) -> Quote | None:
        """None for one that was declined or had lapsed before offers kept their lots."""
        lots = [Lot(one.qty, one.execution.price) for one in self.lots.all()]
        rates = {"commission_pct": self.commission_pct, "iva_pct": self.iva_pct}
        return quote_lots(lots, sign=self.package.order.sign, **rates) if lots else None

    @property
    def cancelled_qty(self) -> int:
        """The titles that it was allocated, and whose trades were then cancelled."""
        return sum(one.qty for one in self.lots.all() if hasattr(one.execution, "reversal")) if self.order_id else 0


class OfferLot(models.Model):
    """The titles of one trade that an offer holds."""

    offer = link(Offer, "lots")
    execution = unchecked(Execution)
    qty = models.BigIntegerField()

    class Meta:
        ordering = ["id"]
        triggers = append_only()


class Paper(models.Model):
    """A day's confirmation, or the statement of the month that starts on `day`. Its client is told of it once."""

    contract = unchecked(Contract, "papers")
    day = models.DateField()
    is_monthly = models.BooleanField()
    told_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(name="each_paper_once", fields=["contract", "day", "is_monthly"])]
        indexes = [models.Index(fields=["day"], condition=Q(told_at=None), name="papers_to_tell")]


class Duty(models.TextChoices):
    ALLOCATION = "allocation", _("A trade was not allocated at once")
    SPLIT = "split", _("The client did not direct its split in time")
    REMAINDER = "remainder", _("A package was not closed on its day")
    RESTRICTED = "restricted", _("A restricted share was held overnight")
    SIGNATURE = "signature", _("A package's report was not signed by the next business day")
    CONFIRMATION = "confirmation", _("A confirmation was not sent on its day")


class Miss(models.Model):
    """A missed deadline."""

    brokerage = link(Brokerage, "misses")
    duty = models.CharField(max_length=15, choices=Duty)
    order = link(Order, null=True)
    contract = link(Contract, null=True)
    due_at = models.DateTimeField()
    noticed_at = models.DateTimeField()

    class Meta:
        triggers = append_only()
        constraints = [
            models.UniqueConstraint(
                name="each_miss_once", fields=["duty", "order", "contract", "due_at"], nulls_distinct=False
            )
        ]
