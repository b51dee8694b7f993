import pgtrigger
from django.db import models
from django.db.models import F, Q

from apps.core.columns import link
from apps.core.triggers import append_only
from apps.custody.models import Account
from apps.otc.models.deals import Deal, figure_column
from apps.otc.models.requests import Quote, QuoteRequest
from apps.otc.models.tickets import Ticket
from apps.participants.models import Organisation, User


class Trade(Deal):
    """What two holders agreed, outright or as a reporto. Custody has its settlements, under `sources`."""

    seller_account = link(Account)
    buyer_account = link(Account)
    ticket = models.OneToOneField(Ticket, models.PROTECT, null=True, related_name="trade")
    request = models.OneToOneField(QuoteRequest, models.PROTECT, null=True, related_name="trade")
    quote = models.OneToOneField(Quote, models.PROTECT, null=True, related_name="+")
    # The best of the other quotes that stood when this one was hit.
    next_best_rate = figure_column(null=True)
    # Who confirmed the ticket, or hit the quote.
    by = link(User)
    agreed_at = models.DateTimeField(db_index=True)
    cancelled_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.CheckConstraint(name="trade_has_two_sides", condition=~Q(seller=F("buyer"))),
            models.CheckConstraint(
                name="from_a_ticket_or_a_request", condition=Q(ticket__isnull=True) ^ Q(request__isnull=True)
            ),
        ]
        indexes = [models.Index(fields=["security", "agreed_at"], name="otc_trades_by_note")]
        triggers = [
            pgtrigger.Protect(name="kept", operation=pgtrigger.Delete),
            pgtrigger.Protect(
                name="only_cancelled",
                operation=pgtrigger.Update,
                condition=pgtrigger.Condition(
                    "OLD.cancelled_at IS NOT NULL OR to_jsonb(OLD) - 'cancelled_at' <> to_jsonb(NEW) - 'cancelled_at'"
                ),
            ),
        ]

    @property
    def sources(self) -> list[str]:
        """The source of its settlement, or those of a reporto's two legs."""
        return [f"reporto:{self.id}:start", f"reporto:{self.id}:end"] if self.is_reporto else [f"otc:{self.id}"]

    def find_account(self, organisation_id: int) -> Account:
        return self.seller_account if organisation_id == self.seller_id else self.buyer_account


class CancelStep(models.TextChoices):
    ASKED = "asked"
    DROPPED = "dropped"
    AGREED = "agreed"


class CancelWord(models.Model):
    """What one side said about cancelling a trade. The latest is where that stands."""

    trade = link(Trade, "cancel_words")
    step = models.CharField(max_length=7, choices=CancelStep)
    organisation = link(Organisation)
    by = link(User)
    at = models.DateTimeField()

    class Meta:
        triggers = append_only()
