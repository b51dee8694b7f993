from decimal import Decimal

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from apps.convocatorias.models import Auction
from apps.core.money import face_of
from apps.core.triggers import append_only
from apps.direct.rules import LONGEST_NAME
from apps.participants.models import Organisation, User


class Deal(models.Model):
    """A direct placement. Its `issue` has the note's terms and the result, and its `steps` say how far it has come."""

    issue = models.OneToOneField(Auction, models.PROTECT, primary_key=True, related_name="direct_deal")
    rate = models.DecimalField(max_digits=4, decimal_places=2)

    class Meta:
        triggers = append_only()

    def __str__(self) -> str:
        return str(self.issue)


class Purchase(models.Model):
    """One buyer's titles. With no `organisation` the buyer has no user, and the lead confirms and settles for it."""

    deal = models.ForeignKey(Deal, models.PROTECT, related_name="purchases", db_index=False)
    number = models.PositiveSmallIntegerField()
    organisation = models.ForeignKey(Organisation, models.PROTECT, null=True, related_name="+")
    name = models.CharField(max_length=LONGEST_NAME + 30)
    titles = models.BigIntegerField()

    class Meta:
        constraints = [
            models.UniqueConstraint(name="each_purchase_once", fields=["deal", "number"]),
            models.UniqueConstraint(name="one_purchase_per_firm", fields=["deal", "organisation"]),
        ]
        triggers = append_only()

    @property
    def amount(self) -> Decimal:
        return face_of(self.titles)


class Act(models.TextChoices):
    # Of the whole deal. `OFFERED` follows the last agreement that it needed.
    AGREED = "agreed"
    OFFERED = "offered"
    CLOSED = "closed"
    WITHDRAWN = "withdrawn"
    # Of one purchase. `ENTERED` is a confirmation that awaits its firm's second user.
    ENTERED = "entered"
    CONFIRMED = "confirmed"
    DECLINED = "declined"


class Step(models.Model):
    deal = models.ForeignKey(Deal, models.PROTECT, related_name="steps")
    purchase = models.ForeignKey(Purchase, models.PROTECT, null=True, db_index=False, related_name="+")
    act = models.CharField(max_length=10, choices=Act)
    by = models.ForeignKey(User, models.PROTECT, db_index=False, related_name="+")
    at = models.DateTimeField()
    # For `CLOSED`: the confirmed titles that its user saw.
    titles = models.BigIntegerField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="one_answer_per_purchase", fields=["purchase"], condition=Q(act__in=("confirmed", "declined"))
            )
        ]
        triggers = append_only()


class Stage(models.TextChoices):
    PROPOSED = "proposed", _("Awaiting agreement")
    OFFERED = "offered", _("Awaiting confirmations")
    PLACED = "placed", pgettext_lazy("direct placement", "Placed")
    WITHDRAWN = "withdrawn", pgettext_lazy("direct placement", "Withdrawn")
    LAPSED = "lapsed", pgettext_lazy("direct placement", "Lapsed")


class Answer(models.TextChoices):
    PENDING = "pending", _("Not confirmed")
    AWAITING_RELEASE = "awaiting_release", _("Awaiting release")
    CONFIRMED = "confirmed", pgettext_lazy("purchase", "Confirmed")
    DECLINED = "declined", pgettext_lazy("purchase", "Declined")
