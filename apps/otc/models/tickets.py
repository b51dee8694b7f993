import pgtrigger
from django.db import models
from django.db.models import F, Q
from django.utils.translation import pgettext_lazy

from apps.core.columns import link
from apps.custody.models import Account
from apps.otc.models.deals import Deal
from apps.participants.models import Organisation, User


class TicketState(models.TextChoices):
    PROPOSED = "proposed", pgettext_lazy("ticket", "Proposed")
    AGREED = "agreed", pgettext_lazy("ticket", "Agreed")
    REPLACED = "replaced", pgettext_lazy("ticket", "Replaced")
    WITHDRAWN = "withdrawn", pgettext_lazy("ticket", "Withdrawn")
    DECLINED = "declined", pgettext_lazy("ticket", "Declined")
    LAPSED = "lapsed", pgettext_lazy("ticket", "Lapsed")


class Ticket(Deal):
    """One version of a proposal. A change is a new ticket that `replaces` this, so an id names what was seen."""

    proposer = link(Organisation)
    account = link(Account)
    by = link(User)
    proposed_at = models.DateTimeField()
    lapses_at = models.DateTimeField()
    replaces = models.OneToOneField("self", models.PROTECT, null=True, related_name="successor")
    state = models.CharField(max_length=10, choices=TicketState, default=TicketState.PROPOSED)

    class Meta:
        constraints = [models.CheckConstraint(name="ticket_has_two_sides", condition=~Q(seller=F("buyer")))]
        indexes = [models.Index(fields=["lapses_at"], condition=Q(state="proposed"), name="proposed_tickets")]
        triggers = [
            pgtrigger.Protect(name="kept", operation=pgtrigger.Delete),
            pgtrigger.Protect(
                name="only_ends",
                operation=pgtrigger.Update,
                condition=pgtrigger.Condition(
                    "OLD.state <> 'proposed' OR to_jsonb(OLD) - 'state' <> to_jsonb(NEW) - 'state'"
                ),
            ),
        ]

    @property
    def receiver(self) -> Organisation:
        return self.find_other(self.proposer_id)
