"""What an issuer may issue, and what it issued elsewhere."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.custody.models import Cebur
from apps.participants.models import Organisation


class Tenor(models.TextChoices):
    SHORT = "short", _("Short term")
    LONG = "long", _("Long term")
    DUAL = "dual", _("Dual: short and long term")


class Programme(models.Model):
    """What an Oficio authorises: a revolving amount of pesos, for a time. Only a dual one has a `short_term_limit`."""

    issuer = models.ForeignKey(Organisation, models.PROTECT, related_name="programmes")
    coordinator = models.ForeignKey(Organisation, models.PROTECT, related_name="programmes_led")
    oficio = models.CharField(max_length=60)
    oficio_date = models.DateField()
    valid_until = models.DateField()
    authorised = models.DecimalField(max_digits=15, decimal_places=2)
    tenor = models.CharField(max_length=10, choices=Tenor, default=Tenor.SHORT, db_default=Tenor.SHORT)
    short_term_limit = models.DecimalField(max_digits=15, decimal_places=2, null=True)
    rnv_number = models.CharField(max_length=60, blank=True)
    syndicate = models.ManyToManyField(Organisation, related_name="syndicates")

    class Meta:
        constraints = [models.UniqueConstraint(name="one_programme_per_oficio", fields=["issuer", "oficio"])]

    def __str__(self) -> str:
        return f"{self.issuer.code} · {self.oficio}"

    def allows(self, *, is_long_term: bool) -> bool:
        return self.tenor in (Tenor.DUAL, Tenor.LONG if is_long_term else Tenor.SHORT)


class EarlierIssue(models.Model):
    """A note that was issued elsewhere. Until its load is confirmed it has no `note`, and only keeps its names."""

    programme = models.ForeignKey(Programme, models.PROTECT, related_name="earlier_issues")
    ticker = models.CharField(max_length=20, unique=True)
    isin = models.CharField(max_length=12, blank=True)
    issue_number = models.PositiveIntegerField(null=True)
    note = models.OneToOneField(Cebur, models.PROTECT, null=True, related_name="earlier_issue")
    # The original face of the titles that were loaded. UDIs count at their value on the issue date.
    pesos = models.DecimalField(max_digits=15, decimal_places=2)
