import pgtrigger
from django.db import models
from django.db.models import Q
from django.utils.translation import pgettext_lazy

from apps.core.columns import WholeField, link
from apps.core.triggers import append_only
from apps.custody.models import Account, Security
from apps.otc.models.deals import Figures, Side
from apps.participants.models import Organisation, User


class Consent(models.Model):
    """The dealer has agreed to be sent the asker's requests for quote."""

    dealer = link(Organisation)
    asker = link(Organisation)

    class Meta:
        constraints = [models.UniqueConstraint(name="one_consent_each", fields=["dealer", "asker"])]


class RequestState(models.TextChoices):
    OPEN = "open", pgettext_lazy("request for quote", "Open")
    TRADED = "traded", pgettext_lazy("request for quote", "Traded")
    WITHDRAWN = "withdrawn", pgettext_lazy("request for quote", "Withdrawn")
    EXPIRED = "expired", pgettext_lazy("request for quote", "Expired")


class QuoteRequest(models.Model):
    """Its row's lock puts every quote, pull and hit in order. `side` is the asker's."""

    asker = link(Organisation)
    account = link(Account)
    security = link(Security)
    side = models.CharField(max_length=4, choices=Side)
    titles = WholeField()
    settles_on = models.DateField()
    by = link(User)
    asked_at = models.DateTimeField()
    expires_at = models.DateTimeField()
    state = models.CharField(max_length=10, choices=RequestState, default=RequestState.OPEN)

    class Meta:
        indexes = [models.Index(fields=["expires_at"], condition=Q(state="open"), name="open_requests")]
        triggers = [
            pgtrigger.Protect(name="kept", operation=pgtrigger.Delete),
            pgtrigger.Protect(
                name="only_ends",
                operation=pgtrigger.Update,
                condition=pgtrigger.Condition(
                    "OLD.state <> 'open' OR to_jsonb(OLD) - 'state' <> to_jsonb(NEW) - 'state'"
                ),
            ),
        ]

    @property
    def dealer_side(self) -> Side:
        return Side.BUY if self.side == Side.SELL else Side.SELL


class Invitation(models.Model):
    """One dealer's part in a request. `quote` is the one that stands, if any does."""

    request = link(QuoteRequest, "invitations")
    dealer = link(Organisation)
    quote = models.OneToOneField("Quote", models.PROTECT, null=True, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(name="each_dealer_once", fields=["request", "dealer"])]


class Quote(Figures):
    """It is named by its dealer and `version`, since gaps between ids would tell a dealer of its rivals' quotes."""

    invitation = link(Invitation, "quotes")
    version = models.PositiveIntegerField()
    account = link(Account)
    by = link(User)
    quoted_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(name="each_quote_once", fields=["invitation", "version"])]
        triggers = append_only()
