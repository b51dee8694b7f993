from datetime import date
from functools import cached_property

from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.core.columns import link
from apps.core.triggers import append_only
from apps.notes.rules.terms import Terms
from apps.notes.rules.terms_text import restore_terms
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


class Cebur(models.Model):
    """A note, apart from the issues that sold it. The columns beside its terms are copies to search by."""

    security = models.OneToOneField(Security, models.PROTECT, primary_key=True, related_name="note")
    stored_terms = models.JSONField()
    issue_date = models.DateField()
    maturity_date = models.DateField()
    reference = models.CharField(max_length=20, blank=True)
    # The day on which a note that was issued elsewhere came here.
    loaded_on = models.DateField(null=True)

    class Meta:
        db_table = "custody_note"
        triggers = append_only()

    @cached_property
    def terms(self) -> Terms:
        return restore_terms(self.stored_terms)

    def was_paid_elsewhere(self, due_on: date) -> bool:
        return self.loaded_on is not None and due_on < self.loaded_on


class Period(models.Model):
    """An interest period as it was paid, which a later change of the calendar or the rates leaves alone."""

    note = link(Cebur, "paid")
    number = models.PositiveSmallIntegerField()
    starts = models.DateField()
    ends = models.DateField()
    paid_on = models.DateField()
    rate = models.DecimalField(max_digits=10, decimal_places=6)

    class Meta:
        ordering = ["number"]
        triggers = append_only()
        constraints = [models.UniqueConstraint(name="each_period_once", fields=["note", "number"])]


class Call(models.Model):
    """An issuer's irrevocable notice that on a day it repays this percent of what is outstanding."""

    note = link(Cebur, "calls")
    day = models.DateField()
    percent = models.DecimalField(max_digits=7, decimal_places=4)

    class Meta:
        ordering = ["day"]
        triggers = append_only()
        constraints = [models.UniqueConstraint(name="one_call_a_day", fields=["note", "day"])]
