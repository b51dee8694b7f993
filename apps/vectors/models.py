from decimal import Decimal

from django.db import models

from apps.core.columns import link
from apps.core.triggers import append_only
from apps.custody.models import Security
from apps.participants.models import User


class Vector(models.Model):
    """One upload of a price vendor's file that added or corrected a price."""

    by = link(User)
    at = models.DateTimeField()

    class Meta:
        triggers = append_only()


class VendorPrice(models.Model):
    """A title's clean price for settlement on `day`. A correction is a later row for the same note and day."""

    vector = link(Vector, "prices")
    security = models.ForeignKey(Security, models.PROTECT, related_name="+", db_index=False)
    day = models.DateField()
    # As the vendor gave it, which is in pesos for a note in UDIs too.
    pesos = models.DecimalField(max_digits=18, decimal_places=6)
    # These follow from it by the note's own terms. `clean` is in the note's currency.
    clean = models.DecimalField(max_digits=18, decimal_places=6)  # type: ignore[assignment]
    yield_rate = models.DecimalField(max_digits=10, decimal_places=4)
    spread = models.DecimalField(max_digits=10, decimal_places=4, null=True)
    is_correction = models.BooleanField()

    class Meta:
        triggers = append_only()
        indexes = [models.Index(fields=["security", "day", "id"], name="vendor_prices_by_note")]

    @property
    def rate(self) -> Decimal:
        return self.yield_rate if self.spread is None else self.spread
