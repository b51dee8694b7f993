from functools import cached_property

from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from apps.convocatorias.models import Auction, Programme
from apps.core.columns import link
from apps.custody.models import Cebur
from apps.participants.models import User
from apps.treasury.rules.listed import ListedNote, restore_note


class LoadState(models.TextChoices):
    PENDING = "pending", _("Awaiting the operator")
    LOADED = "loaded", pgettext_lazy("debt", "Loaded")
    DECLINED = "declined", _("Declined")
    WITHDRAWN = "withdrawn", _("Withdrawn")
    UNDONE = "undone", pgettext_lazy("debt", "Undone")


class Load(models.Model):
    """An issuer's sheet of the notes that it issued elsewhere. It creates titles, so it waits for the operator."""

    programme = link(Programme, "loads")
    state = models.CharField(max_length=10, choices=LoadState, default=LoadState.PENDING)
    stored_notes = models.JSONField()
    by = link(User)
    at = models.DateTimeField()
    answered_by = link(User, null=True)
    answered_at = models.DateTimeField(null=True)
    reason = models.CharField(max_length=300, blank=True)

    def __str__(self) -> str:
        return f"{self.programme.issuer.code} #{self.id}"

    @cached_property
    def notes(self) -> list[ListedNote]:
        return [restore_note(stored) for stored in self.stored_notes]


class RollOver(models.Model):
    """The draft that was made to refinance a maturing note."""

    note = link(Cebur, "roll_overs")
    auction = models.OneToOneField(Auction, models.CASCADE, related_name="roll_over")
