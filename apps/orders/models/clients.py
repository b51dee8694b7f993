from datetime import date
from decimal import Decimal
from typing import Any

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from apps.core.columns import link
from apps.core.triggers import append_only
from apps.custody.models import Account, Security
from apps.participants.models import Organisation, User


def _percent(default: int) -> models.DecimalField[Any, Any]:
    return models.DecimalField(max_digits=7, decimal_places=4, default=Decimal(default))


def _pesos() -> models.DecimalField[Any, Any]:
    return models.DecimalField(max_digits=18, decimal_places=2, default=Decimal(0))


class Policy(models.TextChoices):
    MEXICO = "mx", _("Mexico: by folio")
    CHILE = "cl", _("Chile: clients first, then price and time")


class Brokerage(models.Model):
    organisation = models.OneToOneField(Organisation, models.PROTECT, primary_key=True, related_name="brokerage")
    account = link(Account)
    last_folio = models.BigIntegerField(default=0)
    policy = models.CharField(max_length=2, choices=Policy, default=Policy.MEXICO)
    band_pct = _percent(10)
    buy_protection_pct = _percent(3)
    sell_protection_pct = _percent(-3)
    sic_buy_protection_pct = _percent(10)
    sic_sell_protection_pct = _percent(-10)
    iva_pct = _percent(16)
    # What stands for the market's index, in the rule on selling packages in a fall.
    index = link(Security, null=True)

    def __str__(self) -> str:
        return self.organisation.name

    def protection_pct(self, side: str, is_sic: bool) -> Decimal:
        """Returns how far from the last price a market order may trade, as a signed percentage."""
        if is_sic:
            return self.sic_buy_protection_pct if side == "buy" else self.sic_sell_protection_pct
        return self.buy_protection_pct if side == "buy" else self.sell_protection_pct


class Udi(models.Model):
    """Pesos a UDI, from this day on. A correction is a later row."""

    brokerage = link(Brokerage, "udis")
    day = models.DateField()
    value = models.DecimalField(max_digits=12, decimal_places=6)

    class Meta:
        triggers = append_only()


class Liquidity(models.TextChoices):
    HIGH = "high", _("High liquidity")
    MEDIUM = "medium", _("Medium liquidity")
    LOW = "low", _("Low liquidity")
    MINIMAL = "minimal", _("Minimal liquidity")
    NONE = "none", _("No liquidity")


class Classification(models.Model):
    """A security with no row is a liquid, national one that the firm may hold."""

    brokerage = link(Brokerage, "classifications")
    security = link(Security)
    liquidity = models.CharField(max_length=10, choices=Liquidity, default=Liquidity.HIGH)
    is_sic = models.BooleanField(default=False)
    is_restricted = models.BooleanField(default=False)

    class Meta:
        constraints = [models.UniqueConstraint(name="one_classification_each", fields=["brokerage", "security"])]

    @property
    def is_illiquid(self) -> bool:
        return self.liquidity not in (Liquidity.HIGH, Liquidity.MEDIUM)


class ClientKind(models.TextChoices):
    INDIVIDUAL = "individual", _("Individual")
    COMPANY = "company", _("Company")
    QUALIFIED = "qualified", _("Qualified investor")
    INSTITUTIONAL = "institutional", _("Institutional investor")
    FOREIGN = "foreign", _("Foreign financial entity")
    FUND_MANAGER = "fund_manager", _("Fund manager")
    DIRECT = "direct", _("Direct operator")
    OWN = "own", _("The firm itself")


class Client(models.Model):
    """Its four amounts are as it declared them. `traded_before` is trading here that this system did not take."""

    brokerage = link(Brokerage, "clients")
    name = models.CharField(max_length=150)
    tax_id = models.CharField(max_length=20, blank=True)
    kind = models.CharField(max_length=15, choices=ClientKind)
    adviser = link(User, null=True)
    investments = _pesos()
    income_last_year = _pesos()
    income_year_before = _pesos()
    traded_before = _pesos()
    has_tools = models.BooleanField(default=False)
    declared_on = models.DateField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="one_client_per_tax_id", fields=["brokerage", "tax_id"], condition=~Q(tax_id="")
            )
        ]

    def __str__(self) -> str:
        """The firm's own account goes by the firm's present name."""
        return str(self.brokerage) if self.kind == ClientKind.OWN else self.name


class Contract(models.Model):
    brokerage = link(Brokerage, "contracts")
    client = link(Client, "contracts")
    number = models.CharField(max_length=20)
    account = models.OneToOneField(Account, models.PROTECT, related_name="contract")
    is_discretionary = models.BooleanField(default=False)
    starts_on = models.DateField()
    ends_on = models.DateField(null=True)
    commission_pct = _percent(0)

    class Meta:
        constraints = [models.UniqueConstraint(name="one_contract_per_number", fields=["brokerage", "number"])]

    def __str__(self) -> str:
        return f"{self.number} · {self.client}"

    @property
    def is_own(self) -> bool:
        return self.client.kind == ClientKind.OWN

    @property
    def is_taxable(self) -> bool:
        return self.account.is_taxable

    def is_valid_on(self, day: date) -> bool:
        return self.starts_on <= day <= (self.ends_on or day)


class Capacity(models.TextChoices):
    HOLDER = "holder", _("Holder")
    CO_HOLDER = "co_holder", _("Co-holder")
    ATTORNEY = "attorney", _("Attorney")


class Person(models.Model):
    """Someone who may instruct. With a `user`, they can also sign in. That or a `tax_id` links their contracts."""

    contract = link(Contract, "people")
    name = models.CharField(max_length=150)
    tax_id = models.CharField(max_length=20, blank=True, default="", db_default="")
    capacity = models.CharField(max_length=10, choices=Capacity)
    user = link(User, "mandates", null=True)
    is_active = models.BooleanField(default=True)

    def __str__(self) -> str:
        return f"{self.name} ({self.get_capacity_display()})"


class Agreement(models.Model):
    """A signed paper of a contract, as a PDF. One that is withdrawn is kept, and no longer shown to the client."""

    contract = link(Contract, "agreements")
    title = models.CharField(max_length=150)
    content = models.BinaryField()
    by = link(User)
    at = models.DateTimeField()
    withdrawn_at = models.DateTimeField(null=True)
