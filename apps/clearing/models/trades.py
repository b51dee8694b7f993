from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.core.columns import WholeField, link
from apps.exchange.models import Listing, Trade, Venue
from apps.participants.models import Organisation, User


class Cursor(models.Model):
    """The number of the last trade that has its settlement. It moves in the transaction that writes them."""

    listing = models.OneToOneField(Listing, models.PROTECT, primary_key=True, related_name="cleared")
    number = models.BigIntegerField(default=0)


class Basis(models.TextChoices):
    AGREEMENT = "agreement", _("By agreement")
    ERROR = "error", _("An error in the order")
    FAILURE = "failure", _("A failure of the exchange")


class ReviewState(models.TextChoices):
    PROPOSED = "proposed", _("Awaiting the counterparty")
    REQUESTED = "requested", _("Awaiting the exchange")
    REVIEWING = "reviewing", _("Under review")
    CANCELLED = "cancelled", _("Trades cancelled")
    UPHELD = "upheld", _("The trades stand")
    DECLINED = "declined", _("Declined")
    WITHDRAWN = "withdrawn", _("Withdrawn")
    LAPSED = "lapsed", _("Lapsed")


class Review(models.Model):
    """A request to cancel trades. It is open while it has a `deadline`, at which it lapses and the trades stand."""

    venue = link(Venue)
    trades = models.ManyToManyField(Trade, related_name="reviews")
    basis = models.CharField(max_length=10, choices=Basis)
    requester = link(Organisation, null=True)
    # Those that know of it so far.
    parties = models.ManyToManyField(Organisation, related_name="+")
    by = link(User)
    at = models.DateTimeField()
    reason = models.CharField(max_length=300)
    state = models.CharField(max_length=10, choices=ReviewState)
    deadline = models.DateTimeField(null=True, db_index=True)
    closed_at = models.DateTimeField(null=True)
    ruling = models.CharField(max_length=300, blank=True)
    # In centavos, for each member that pays.
    fee = WholeField(default=0)
