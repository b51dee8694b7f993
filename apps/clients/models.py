from django.db import models
from django.db.models import Q

from apps.custody.models import Account
from apps.participants.models import Organisation


class RegisteredClient(models.Model):
    """An entry in a firm's one register of clients. A brokerage has one for each of its contracts."""

    organisation = models.ForeignKey(Organisation, models.PROTECT, db_index=False, related_name="+")
    name = models.CharField(max_length=120)
    # As `rules.fold_name` gives it, so that two spellings of one name are one client.
    folded_name = models.CharField(max_length=200)
    contract = models.CharField(max_length=20, blank=True)
    rfc = models.CharField(max_length=20, blank=True)
    # Only for a brokerage's contract, whose name, number and RFC its back office keeps.
    account = models.OneToOneField(Account, models.PROTECT, null=True, related_name="+")
    is_active = models.BooleanField(default=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_entry_per_name", fields=["organisation", "folded_name", "contract"]),
            models.UniqueConstraint(
                name="one_entry_per_contract", fields=["organisation", "contract"], condition=~Q(contract="")
            ),
        ]

    def __str__(self) -> str:
        return f"{self.name} · {self.contract}" if self.contract else self.name

    @property
    def is_from_contract(self) -> bool:
        return self.account_id is not None


class ClientLimit(models.Model):
    """The most pesos that a client may have in live bids and unsettled awards.

    With an `issuer` it covers that issuer's auctions. With a `band` of `ratings.BANDS` it covers all the auctions of
    that band or a worse one, together. With neither it covers each issuer that has no limit of its own.
    """

    client = models.ForeignKey(RegisteredClient, models.CASCADE, db_index=False, related_name="limits")
    issuer = models.ForeignKey(Organisation, models.PROTECT, null=True, db_index=False, related_name="+")
    band = models.PositiveSmallIntegerField(null=True)
    amount = models.DecimalField(max_digits=17, decimal_places=2)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="each_limit_once", fields=["client", "issuer", "band"], nulls_distinct=False),
            models.CheckConstraint(name="by_issuer_or_by_band", condition=Q(issuer=None) | Q(band=None)),
            models.CheckConstraint(name="client_limit_not_negative", condition=Q(amount__gte=0)),
        ]
