from decimal import Decimal
from typing import Any

from django.db import models

from apps.core.refusals import Problem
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


class Fetcher(models.Model):
    """One row: when Banco de México is next asked for values, and how the last time went."""

    id = models.BooleanField(primary_key=True, default=True)
    due_at = models.DateTimeField()
    # Banco de México has said that this token must not ask before then.
    blocked_until = models.DateTimeField(null=True)
    finished_at = models.DateTimeField(null=True)
    added = models.PositiveIntegerField(default=0)
    stored_problems = models.JSONField(default=list)
    told_on = models.DateField(null=True)

    @property
    def problems(self) -> list[Problem]:
        return [Problem.restored(stored) for stored in self.stored_problems]


class HeldValue(models.Model):
    """A fetched value that is doubtful or would correct a stored one. Nothing reads it until the desk stores it."""

    reference = models.CharField(max_length=20)
    day = models.DateField()
    rate = AsPublishedField(max_digits=12, decimal_places=FIGURE_PLACES)
    is_dismissed = models.BooleanField(default=False)

    class Meta:
        constraints = [models.UniqueConstraint(name="one_held_value_a_day", fields=["reference", "day"])]
