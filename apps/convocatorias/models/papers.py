"""An issue's costs and attached PDFs."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.convocatorias.models.auctions import Auction
from apps.notes.rules import costs


class CostKind(models.TextChoices):
    FLAT = costs.FLAT, _("Flat, in pesos")
    PERCENT = costs.PERCENT, _("Percent of the amount")
    YEARLY = costs.YEARLY, _("Percent a year")


class IssueCost(models.Model):
    """One of an issue's costs. It is no term of the convocatoria, and may change until the aviso lists it."""

    auction = models.ForeignKey(Auction, models.CASCADE, related_name="costs")
    name = models.CharField(max_length=80)
    kind = models.CharField(max_length=10, choices=CostKind)
    figure = models.DecimalField(max_digits=19, decimal_places=6)
    iva_percent = models.DecimalField(max_digits=4, decimal_places=2)


class Attachment(models.Model):
    """A PDF. One that was attached to the draft is named in the signed terms, and a later one goes with the aviso."""

    auction = models.ForeignKey(Auction, models.CASCADE, related_name="attachments", db_index=False)
    name = models.CharField(max_length=150)
    content = models.BinaryField()
    size = models.PositiveIntegerField()
    sha256 = models.CharField(max_length=64)
    is_for_aviso = models.BooleanField()

    class Meta:
        constraints = [models.UniqueConstraint(name="each_attachment_once", fields=["auction", "sha256"])]
