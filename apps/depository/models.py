from functools import cached_property

import msgspec
from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from apps.core.columns import link
from apps.core.triggers import append_only
from apps.custody.models import Settlement
from apps.depository.rules.orders import DELIVER, RECEIVE, Order
from apps.participants.models import Organisation, User


class Side(models.TextChoices):
    DELIVERS = DELIVER, _("Delivers, or is paid")
    RECEIVES = RECEIVE, _("Receives, or pays")


class Stage(models.TextChoices):
    """Where one side's instruction stands."""

    NO_ACCOUNT = "no_account", _("Lacks its depository account")
    NO_OTHER_ACCOUNT = "no_other_account", _("The other side lacks its account")
    HELD = "held", pgettext_lazy("instruction", "On hold")
    TO_SEND = "to_send", pgettext_lazy("instruction", "To send")
    PENDING = "pending", _("Awaits its confirmation")
    WAITING = "waiting", _("Awaits the other side")
    SETTLED = "settled", _("Settled")
    TO_CANCEL = "to_cancel", _("Cancellation to send")
    CANCELLED = "cancelled", _("Cancelled")
    REPLACED = "replaced", _("Replaced")


class Dispatch(models.Model):
    """A file of instructions and cancellations that an organisation made for the depository."""

    organisation = link(Organisation)
    by = link(User)
    at = models.DateTimeField()

    class Meta:
        triggers = append_only()


class SentOrder(models.Model):
    """An instruction or its cancellation, as its file gave it. Each goes into one file, so none is sent twice."""

    dispatch = link(Dispatch, "orders")
    settlement = link(Settlement, "sent_orders")
    side = models.CharField(max_length=1, choices=Side)
    is_cancellation = models.BooleanField()
    stored_order = models.JSONField()

    class Meta:
        triggers = append_only()
        constraints = [
            models.UniqueConstraint(name="each_order_sent_once", fields=["settlement", "side", "is_cancellation"])
        ]

    @cached_property
    def order(self) -> Order:
        return msgspec.convert(self.stored_order, Order)


class Upload(models.Model):
    """A file of confirmations, and how many of them closed a line, await the other side, or were known already."""

    by = link(User)
    at = models.DateTimeField()
    settled = models.PositiveIntegerField()
    waiting = models.PositiveIntegerField()
    repeated = models.PositiveIntegerField()

    class Meta:
        triggers = append_only()


class Confirmation(models.Model):
    """A side's word, or the operator's for it, that the depository settled a line."""

    upload = link(Upload, "confirmations")
    settlement = link(Settlement, "confirmations")
    side = models.CharField(max_length=1, choices=Side)
    settled_on = models.DateField(null=True)

    class Meta:
        triggers = append_only()
        constraints = [models.UniqueConstraint(name="each_side_confirms_once", fields=["settlement", "side"])]
