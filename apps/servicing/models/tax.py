from django.db import models
from django.db.models import F, Q

from apps.core.columns import WholeField, link, unchecked
from apps.core.triggers import append_only
from apps.custody.models import Account, Cebur


class TaxYear(models.Model):
    """A year's rate of ISR, in percent, and the days that it is divided by."""

    year = models.PositiveSmallIntegerField(primary_key=True)
    rate = models.DecimalField(max_digits=7, decimal_places=4)
    divisor = models.PositiveSmallIntegerField(default=365)

    class Meta:
        ordering = ["-year"]


class TaxLine(models.Model):
    """What an account was assessed for holding a note over some days, and what was withheld from it. In centavos.

    What it was assessed and was not withheld is taken from its next payment, of any note. A line that only does that
    has no days.
    """

    account = unchecked(Account)
    note = unchecked(Cebur)
    day = models.DateField()
    since = models.DateField(null=True)
    until = models.DateField(null=True)
    earned = WholeField()
    assessed = WholeField()
    withheld = WholeField()
    # The settlement that collects it, if the account had already spent the payment.
    source = models.CharField(max_length=60, blank=True)
    # The payment was made outside, so its intermediary withholds this there.
    is_outside = models.BooleanField(default=False, db_default=False)

    class Meta:
        triggers = append_only()
        indexes = [
            models.Index(fields=["account", "note", "until"], name="tax_by_holding"),
            models.Index(fields=["account"], condition=~Q(assessed=F("withheld")), name="tax_carried"),
            models.Index(fields=["day"], name="tax_by_day"),
        ]


class DeferredTax(models.Model):
    """A payment whose tax waits for the rate of `year`, or with no year for a reference value."""

    account = link(Account)
    note = link(Cebur)
    until = models.DateField()
    converted_on = models.DateField()
    received = WholeField()
    year = models.PositiveSmallIntegerField(null=True)
    is_outside = models.BooleanField(default=False, db_default=False)
