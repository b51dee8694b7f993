from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.clearing.models import Action
from apps.clients.models import RegisteredClient
from apps.convocatorias.models import Auction
from apps.core.columns import link, price_column
from apps.core.triggers import append_only
from apps.custody.models import Account, Kind, Security
from apps.exchange.models import Side, Venue
from apps.participants.models import Organisation, User


class Method(models.TextChoices):
    AUCTION = "auction", _("Auction")
    OFFERING = "offering", _("Public offering")
    REGISTRATION = "registration", _("Listing with no offering")


class State(models.TextChoices):
    FILED = "filed", _("Awaiting the exchange")
    DECLINED = "declined", _("Declined")
    WITHDRAWN = "withdrawn", _("Withdrawn")
    LAPSED = "lapsed", _("Lapsed")
    PLACED = "placed", _("Placed")
    MATURED = "matured", _("Matured")


class Placement(models.Model):
    """How a security came to the market. It has its `security` once it is placed."""

    method = models.CharField(max_length=15, choices=Method)
    state = models.CharField(max_length=10, choices=State)
    auction = models.OneToOneField(Auction, models.PROTECT, null=True, related_name="placement")
    symbol = models.CharField(max_length=20)
    name = models.CharField(max_length=150)
    kind = models.CharField(max_length=10, choices=Kind)
    security = link(Security, "placements", null=True)
    issuer = link(Organisation)
    lead = link(Organisation)
    venue = link(Venue, null=True)
    titles = models.BigIntegerField()
    price = models.DecimalField(max_digits=20, decimal_places=8)
    by = link(User, null=True)
    filed_at = models.DateTimeField()
    placed_on = models.DateField(null=True)
    reason = models.CharField(max_length=300, blank=True)

    # A warrant's terms.
    underlying = link(Security, null=True)
    is_call = models.BooleanField(default=True)
    strike = models.DecimalField(max_digits=30, decimal_places=8, null=True)
    ratio = models.DecimalField(max_digits=30, decimal_places=8, null=True)
    expires_on = models.DateField(null=True)

    # Set when a CEBUR's titles are placed, until its servicing has looked at them.
    next_look = models.DateField(null=True, db_index=True)
    assignment_seen = models.BigIntegerField(default=0)
    correction_seen = models.BigIntegerField(default=0, db_default=0)

    def __str__(self) -> str:
        return self.symbol

    @property
    def source(self) -> str:
        return f"placement:{self.id}"


class FilingAdjustment(models.Model):
    """What a filing's terms were before a corporate action."""

    placement = link(Placement, "adjustments")
    action = link(Action)
    titles = models.BigIntegerField()
    price = models.DecimalField(max_digits=20, decimal_places=8)
    strike = models.DecimalField(max_digits=30, decimal_places=8, null=True)
    ratio = models.DecimalField(max_digits=30, decimal_places=8, null=True)

    class Meta:
        triggers = append_only()
        constraints = [models.UniqueConstraint(name="each_filing_adjusted_once", fields=["placement", "action"])]


class SettledOutside(models.Model):
    """An auction whose settlement date came before this platform held custody. It is never placed."""

    auction = models.OneToOneField(Auction, models.PROTECT, primary_key=True, related_name="settled_outside")


class ClientAccount(models.Model):
    """Where a registered client's awards are delivered, whatever it comes to be called."""

    client = models.OneToOneField(RegisteredClient, models.PROTECT, primary_key=True, related_name="+")
    account = models.OneToOneField(Account, models.PROTECT, related_name="+")


class OverAllotment(models.Model):
    placement = link(Placement, "over_allotments")
    titles = models.BigIntegerField()
    by = link(User)
    at = models.DateTimeField()

    class Meta:
        triggers = append_only()


class Stabilisation(models.Model):
    """What the lead reports having traded to steady the price."""

    placement = link(Placement, "stabilisations")
    day = models.DateField()
    side = models.CharField(max_length=4, choices=Side)
    qty = models.BigIntegerField()
    price = price_column()
    is_late = models.BooleanField()
    by = link(User)
    at = models.DateTimeField()

    class Meta:
        triggers = append_only()
