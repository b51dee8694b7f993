from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from apps.bids.models import HeldSet, Hold
from apps.clients.models import RegisteredClient
from apps.convocatorias.models import Auction
from apps.dealing.rules.cells import CELLS, LONGEST, stamp_cells
from apps.participants.models import Organisation, User

# A set that was never released gives its orders back.
_GIVEN_BACK = (Hold.DECLINED, Hold.LAPSED)
UNSENT = Q(is_discarded=False) & (Q(set_id=None) | Q(held__state__in=_GIVEN_BACK))


class OrderState(models.TextChoices):
    UNSENT = "unsent", pgettext_lazy("order", "Unsent")
    WAITING = "awaiting_release", _("Awaiting release")
    SENT = "sent", pgettext_lazy("order", "Sent")
    MISSED = "missed", pgettext_lazy("order", "Never sent")
    DISCARDED = "discarded", pgettext_lazy("order", "Discarded")


class PadOrder(models.Model):
    """An order on a firm's pad. Its cells are text, so that one that is half typed is saved too."""

    organisation = models.ForeignKey(Organisation, models.PROTECT, db_index=False, related_name="+")
    # The grid's own name for the row, so that saving it twice makes one order.
    key = models.CharField(max_length=64)
    # None while `ticker` names no live auction.
    auction = models.ForeignKey(Auction, models.PROTECT, null=True, related_name="+")
    ticker = models.CharField(max_length=LONGEST["ticker"], blank=True)
    amount = models.CharField(max_length=LONGEST["amount"], blank=True)
    percent = models.CharField(max_length=LONGEST["percent"], blank=True)
    rate = models.CharField(max_length=LONGEST["rate"], blank=True)
    client = models.CharField(max_length=LONGEST["client"], blank=True)
    reference = models.CharField(max_length=LONGEST["reference"], blank=True)
    caller = models.CharField(max_length=LONGEST["caller"], blank=True)
    registered_client = models.ForeignKey(RegisteredClient, models.PROTECT, null=True, db_index=False, related_name="+")
    # A program's client goes as it was given, and is not added to the register.
    is_free_text = models.BooleanField(default=False)
    # What it counts for in pesos, or zero while it is not valid.
    value = models.DecimalField(max_digits=24, decimal_places=2, default=0)

    called_at = models.DateTimeField()
    taken_by = models.ForeignKey(User, models.PROTECT, db_index=False, related_name="+")
    changed_by = models.ForeignKey(User, models.PROTECT, db_index=False, related_name="+")
    # The open page that last saved it, and how many changes that page had made. Saves may arrive in any order.
    page = models.CharField(max_length=64, blank=True)
    turn = models.PositiveIntegerField(default=0)
    is_discarded = models.BooleanField(default=False)

    # The set that it went in, which has the same id when held and when taken, and its place there.
    set_id = models.UUIDField(null=True)
    place = models.PositiveSmallIntegerField(null=True)
    held = models.ForeignKey(HeldSet, models.PROTECT, null=True, db_index=False, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(name="one_order_per_row", fields=["organisation", "key"])]
        indexes = [
            models.Index(fields=["organisation", "auction"], name="orders_by_auction"),
            models.Index(fields=["organisation", "called_at"], name="orders_by_call"),
        ]

    @property
    def cells(self) -> dict[str, str]:
        cells = {name: getattr(self, name) for name in CELLS}
        return {**cells, "client": str(self.registered_client)} if self.registered_client else cells

    @property
    def stamp(self) -> str:
        """It starts with its cells' stamp. These do not tell apart two reopenings that share a ticker."""
        return f"{stamp_cells(self.cells)}-{self.auction_id or 0}"

    @property
    def state(self) -> OrderState:
        if self.is_discarded:
            return OrderState.DISCARDED
        if self.held and self.held.state == Hold.WAITING:
            return OrderState.WAITING
        if self.set_id and not (self.held and self.held.state in _GIVEN_BACK):
            return OrderState.SENT
        return OrderState.MISSED if self.auction and not self.auction.is_live else OrderState.UNSENT


class Dispatch(models.Model):
    """One press of Send all. It keeps what became of each set, so that a retry goes on, and gives the same answer."""

    user = models.ForeignKey(User, models.PROTECT, db_index=False, related_name="+")
    # Each has `auction` and `orders`, and once it was tried either its `id` or its `problems`.
    sets = models.JSONField()


class Alarm(models.Model):
    """That a firm was told of its unsent orders, before one close or after it."""

    auction = models.ForeignKey(Auction, models.PROTECT, db_index=False, related_name="+")
    organisation = models.ForeignKey(Organisation, models.PROTECT, db_index=False, related_name="+")
    closes_at = models.DateTimeField()
    is_after_close = models.BooleanField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="each_alarm_once", fields=["auction", "organisation", "closes_at", "is_after_close"]
            )
        ]
