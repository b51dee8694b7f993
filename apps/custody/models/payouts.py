from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from apps.core.columns import FractionField, WholeField, link
from apps.core.triggers import append_only
from apps.custody.models.securities import Cebur
from apps.custody.rules.rights import Right
from apps.notes.rules import dues
from apps.notes.rules.dues import Entitlement, UsedValue


class PayoutKind(models.TextChoices):
    INTEREST = dues.INTEREST, _("Interest")
    REPAYMENT = dues.REPAYMENT, _("Repayment")
    CALL = dues.CALL, pgettext_lazy("of a note", "Call")


class Worked(models.Model):
    """What a title is paid, in pesos and unrounded, with the rate and the values that it was worked out from."""

    interest = FractionField()
    principal = FractionField()
    reference = models.DecimalField(max_digits=12, decimal_places=6, null=True)
    rate = models.DecimalField(max_digits=12, decimal_places=6, null=True)
    unit = models.DecimalField(max_digits=14, decimal_places=6)
    stored_values = models.JSONField(default=list)

    class Meta:
        abstract = True

    @property
    def entitlement(self) -> Entitlement:
        return Entitlement(self.interest, self.principal)

    @property
    def used_values(self) -> list[UsedValue]:
        return read_values(self.stored_values)


def write_values(values: Iterable[UsedValue]) -> list[list[Any]]:
    return [[one.series, str(one.day), one.days, str(one.dated), f"{one.figure:f}"] for one in values]


def read_values(stored: Iterable[list[Any]]) -> list[UsedValue]:
    return [
        UsedValue(series, date.fromisoformat(day), days, date.fromisoformat(dated), Decimal(figure))
        for series, day, days, dated, figure in stored
    ]


class Payout(Worked):
    """A payment of a note as it was instructed. It is never worked out again, whatever is corrected later."""

    note = link(Cebur, "payouts")
    source = models.CharField(max_length=40, unique=True)
    kind = models.CharField(max_length=10, choices=PayoutKind)
    number = models.PositiveSmallIntegerField()
    earned_until = models.DateField()
    record_on = models.DateField()
    due_on = models.DateField()
    is_last = models.BooleanField()
    # Of every holder but the issuer. Cash is in centavos.
    titles = WholeField()
    interest_due = WholeField()
    principal_due = WholeField()

    class Meta:
        ordering = ["earned_until", "id"]
        triggers = append_only()
        constraints = [models.UniqueConstraint(name="redeemed_once", fields=["note"], condition=models.Q(is_last=True))]

    @property
    def interest_source(self) -> str:
        """A call's interest settles apart from its principal, since it ranks first."""
        return f"{self.source}:interest" if self.kind == PayoutKind.CALL else self.source

    @property
    def arrears_source(self) -> str:
        return f"{self.source}:arrears"

    @property
    def sources(self) -> list[str]:
        """The sources of its settlements, in the order in which they rank."""
        return list(dict.fromkeys([self.interest_source, self.source]))

    @property
    def right(self) -> Right:
        return Right(cash=self.entitlement.total, is_kept=not self.is_last)
