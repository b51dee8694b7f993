from decimal import Decimal
from typing import Any

from django.db import models

from apps.core.triggers import append_only
from apps.rates.rules.catalogue import FIGURE_PLACES, RATE_PLACES, Definition


class AsPublishedField(models.DecimalField[Decimal, Decimal]):
    """Keeps each value's own decimals, so that a rate has four and the UDI six."""

    def db_type(self, connection: Any) -> str:
        return "numeric"


class Series(models.Model):
    """A series that the operator added to the built-in ones."""

    code = models.CharField(max_length=20, unique=True)
    name = models.CharField(max_length=40)
    sie_id = models.CharField(max_length=12, blank=True)
    is_rate = models.BooleanField()
    term_days = models.PositiveSmallIntegerField()
    is_weekly = models.BooleanField()

    @property
    def definition(self) -> Definition:
        return Definition(
            self.code,
            self.name,
            self.sie_id,
            is_rate=self.is_rate,
            places=RATE_PLACES if self.is_rate else FIGURE_PLACES,
            term_days=self.term_days,
            is_weekly=self.is_weekly,
        )


class ReferenceRate(models.Model):
    """One day's value of the series whose code is `reference`. A correction is a later row for the same day."""

    reference = models.CharField(max_length=20)
    day = models.DateField()
    rate = AsPublishedField(max_digits=12, decimal_places=FIGURE_PLACES)

    class Meta:
        # The database function `weigh_bids` reads it by this name.
        db_table = "core_referencerate"
        triggers = append_only()
        indexes = [models.Index(fields=["reference", "day"], name="reference_by_day")]

    @property
    def substitute_reason(self) -> str:
        """Why the desk declared this value a substitute, or nothing if it is the published one."""
        return self.substitute.reason if hasattr(self, "substitute") else ""


class Substitute(models.Model):
    """Marks a value that the desk declared in place of one that was not published."""

    value = models.OneToOneField(ReferenceRate, models.PROTECT, primary_key=True, related_name="substitute")
    reason = models.CharField(max_length=200)

    class Meta:
        db_table = "convocatorias_substitute"
        triggers = append_only()
