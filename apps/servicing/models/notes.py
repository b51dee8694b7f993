from django.db import models

from apps.core.columns import FractionField, WholeField, link
from apps.core.triggers import append_only
from apps.custody.models import Cebur, Payout
from apps.custody.models.payouts import Worked, read_values
from apps.notes.rules.dues import UsedValue
from apps.participants.models import Organisation, User


class Servicing(models.Model):
    """How far a note has come. Its lock comes after the ledger's."""

    note = models.OneToOneField(Cebur, models.PROTECT, primary_key=True, related_name="servicing")
    representative = link(Organisation, "represented", null=True)
    # None once all is paid.
    next_look = models.DateField(null=True, db_index=True)
    # Each lists payments by their source: those that lack a value and were warned of, those that were alerted of as
    # they fell due, and those that could not be worked out on their day, which is no default of the issuer's.
    warned = models.JSONField(default=list)
    alerted = models.JSONField(default=list)
    waited = models.JSONField(default=list)


class Arrears(models.Model):
    """A payment that its issuer could not cover. Default interest runs from `since`, and is charged once it is paid."""

    payout = models.OneToOneField(Payout, models.PROTECT, primary_key=True, related_name="arrears")
    since = models.DateField()
    charged_on = models.DateField(null=True)
    # The note's rate, without the margin, and on the last of a day's payments the centavos charged for them all.
    rate = models.DecimalField(max_digits=12, decimal_places=6, null=True)
    charged = WholeField(null=True)


class PartPayment(models.Model):
    note = link(Cebur, "part_payments")
    amount = WholeField()
    by = link(User)
    at = models.DateTimeField()

    class Meta:
        triggers = append_only()

    def name_source(self, debt: str) -> str:
        """Returns the source that settles its part of a debt."""
        return f"{debt}/{self.id}"


class PeriodNotice(Worked):
    """What a period will pay, for the representative to publish. If a figure changes, a later one replaces it."""

    note = link(Cebur, "period_notices")
    number = models.PositiveSmallIntegerField()
    starts = models.DateField()
    ends = models.DateField()
    record_on = models.DateField()
    paid_on = models.DateField()
    # A title's, in the note's currency.
    face = models.DecimalField(max_digits=20, decimal_places=10)
    titles = WholeField()
    drafted_at = models.DateTimeField()

    class Meta:
        triggers = append_only()

    @property
    def days(self) -> int:
        return (self.ends - self.starts).days

    @property
    def interest_due(self) -> int:
        return self.entitlement.pay_apart(self.titles)[0]

    @property
    def principal_due(self) -> int:
        return self.entitlement.pay_apart(self.titles)[1]

    @property
    def amount_due(self) -> int:
        return self.interest_due + self.principal_due

    @property
    def is_published(self) -> bool:
        return hasattr(self, "publication")


class Publication(models.Model):
    notice = models.OneToOneField(PeriodNotice, models.PROTECT, primary_key=True, related_name="publication")
    by = link(User)
    at = models.DateTimeField()

    class Meta:
        triggers = append_only()


class Correction(models.Model):
    """The values that now differ from those that a payment used, and what it would have been. It moves nothing."""

    payout = link(Payout, "corrections")
    stored_values = models.JSONField()
    rate = models.DecimalField(max_digits=12, decimal_places=6, null=True)
    # Pesos a title, and the centavos that the holders would have had more. None if it cannot be worked out again.
    amount = FractionField(null=True)
    difference = WholeField(null=True)
    at = models.DateTimeField()

    class Meta:
        triggers = append_only()

    @property
    def changed_values(self) -> list[UsedValue]:
        return read_values(self.stored_values)
