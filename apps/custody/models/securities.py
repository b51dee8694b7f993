from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.core.columns import link
from apps.core.models import Reference
from apps.core.triggers import append_only
from apps.participants.models import Organisation


class Kind(models.TextChoices):
    EQUITY = "equity", _("Equity")
    CEBUR = "cebur", _("CEBUR")
    TRACKER = "tracker", _("Index certificate")
    WARRANT = "warrant", _("Warrant")
    COUPON = "coupon", _("Subscription coupon")


class Security(models.Model):
    symbol = models.CharField(max_length=20, unique=True)
    name = models.CharField(max_length=150)
    kind = models.CharField(max_length=10, choices=Kind)
    # With no issuer on the platform, what it pays comes from outside.
    issuer = link(Organisation, "securities", null=True)
    # Matured, expired or exchanged for another. No more of it is deposited, lent or listed.
    ended_on = models.DateField(null=True)
    # A CEBUR that settled before its issuer published the result. Until then it is neither listed nor shown to others.
    awaits_notice = models.BooleanField(default=False, db_default=False)

    class Meta:
        ordering = ["symbol"]

    def __str__(self) -> str:
        return self.symbol


class Note(models.Model):
    """A CEBUR's terms. One with no `coupon_days` is a discount note."""

    security = models.OneToOneField(Security, models.PROTECT, primary_key=True, related_name="note")
    issue_date = models.DateField()
    maturity_date = models.DateField()
    coupon_days = models.PositiveSmallIntegerField(null=True)
    reference = models.CharField(max_length=20, choices=Reference, blank=True)
    rate = models.DecimalField(max_digits=7, decimal_places=4)

    class Meta:
        triggers = append_only()


class Period(models.Model):
    """An interest period as it was paid, which a later change of the calendar or the rates leaves alone."""

    note = link(Note, "paid")
    number = models.PositiveSmallIntegerField()
    starts = models.DateField()
    ends = models.DateField()
    rate = models.DecimalField(max_digits=7, decimal_places=4)

    class Meta:
        ordering = ["number"]
        triggers = append_only()
        constraints = [models.UniqueConstraint(name="each_period_once", fields=["note", "number"])]
