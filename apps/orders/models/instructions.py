from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from apps.core.columns import WholeField, price_column, unchecked
from apps.core.fingerprints import hashed_as
from apps.core.money import rounded
from apps.core.refusals import Problem, Refusal
from apps.core.triggers import append_only
from apps.custody.models import Security
from apps.exchange.models import Side, TermColumns, Venue
from apps.orders.models.clients import Brokerage, Classification, ClientKind, Contract
from apps.participants.models import User


@hashed_as("Route")
class Route(models.TextChoices):
    BOOK = "book", _("To the book")
    DESK = "desk", _("To the desk")


@hashed_as("Channel")
class Channel(models.TextChoices):
    WEB = "web", _("Web")
    API = "api", _("API")
    DMA = "dma", _("Direct access (FIX)")
    PHONE = "phone", _("By phone")
    LETTER = "letter", _("By letter")
    PERSON = "person", _("In person")
    DISCRETION = "discretion", _("At the firm's discretion")


class Ground(models.TextChoices):
    """On which a client that is not eligible may instruct the desk."""

    VOLUME = "volume", _("The order's volume")
    SPECIFIC = "specific", _("It needs specific handling")
    EVENT = "event", _("An extraordinary event")
    CLIENT = "client", _("The client's own request")


class Method(models.TextChoices):
    HAND = "hand", _("Worked by hand")
    VWAP = "vwap", _("VWAP")
    TWAP = "twap", _("TWAP")
    PARTICIPATION = "participation", _("Percentage of volume")
    POV = "pov", _("POV")
    INLINE = "inline", _("In line")
    TAKE = "take", _("TAKE")
    ARRIVAL = "arrival", _("Arrival Price")
    ICEBERG = "iceberg", _("Iceberg")


class Urgency(models.IntegerChoices):
    PATIENT = 1, _("Patient")
    NEUTRAL = 2, _("Neutral")
    URGENT = 3, _("Urgent")


class Purpose(models.TextChoices):
    NEW = "new", _("New order")
    AMEND = "amend", _("Amendment")
    CANCEL = "cancel", _("Cancellation")
    GLOBAL = "global", _("Global order")
    PACKAGE = "package", _("Package order")
    SHARE = "share", _("Share of a package")


# The terms that an amendment can change.
AMENDABLE = ("qty", "price", "limit", "until", "peak", "min_qty")


class Terms(TermColumns):
    """A venue's terms, and the venue if one was named."""

    tif = models.CharField(max_length=3, default="day")
    venue = unchecked(Venue, null=True)

    class Meta:
        abstract = True


class Asked(Terms):
    """With an `amount`, the quantity was worked out from it."""

    side = models.CharField(max_length=4, choices=Side)
    route = models.CharField(max_length=4, choices=Route)
    amount = models.DecimalField(max_digits=18, decimal_places=2, null=True)
    short = models.BooleanField(default=False)
    method = models.CharField(max_length=15, choices=Method, blank=True)

    class Meta:
        abstract = True

    @property
    def sign(self) -> int:
        return 1 if self.side == Side.BUY else -1

    @property
    def own_limit(self) -> Decimal | None:
        """The worst price that the client itself named."""
        return self.limit or self.price


class Instruction(Asked):
    """What was asked, by whom and when. A refused one keeps its folio, and its `problems`."""

    brokerage = unchecked(Brokerage, "instructions")
    folio = models.BigIntegerField()
    at = models.DateTimeField()
    purpose = models.CharField(max_length=10, choices=Purpose)
    amends = unchecked("self", "changes", null=True)
    contract = unchecked(Contract, "instructions", null=True)
    # As they were then, or as typed where there is no such contract or security.
    account = models.CharField(max_length=20, blank=True)
    client_name = models.CharField(max_length=150, blank=True)
    client_kind = models.CharField(max_length=15, choices=ClientKind, blank=True)
    symbol = models.CharField(max_length=20)
    security = unchecked(Security, null=True)
    classification = models.CharField(max_length=20, blank=True)

    by = unchecked(User)
    person = models.CharField(max_length=150, blank=True)
    channel = models.CharField(max_length=10, choices=Channel)
    reference = models.CharField(max_length=100, blank=True)
    ground = models.CharField(max_length=10, choices=Ground, blank=True)
    # The yield or spread that a note's price was given as.
    rate = models.DecimalField(max_digits=12, decimal_places=6, null=True)
    prices = models.JSONField(default=dict)
    problems = models.JSONField(null=True)

    class Meta:
        triggers = append_only()
        constraints = [models.UniqueConstraint(name="each_folio_once", fields=["brokerage", "folio"])]
        indexes = [
            models.Index(fields=["contract", "id"], name="instructions_by_contract"),
            models.Index(fields=["brokerage", "at"], name="instructions_by_time"),
            models.Index(fields=["brokerage", "symbol", "folio"], name="instructions_by_symbol"),
            models.Index(fields=["amends"], condition=Q(amends__isnull=False), name="changes_by_order"),
            models.Index(fields=["brokerage", "folio"], condition=Q(problems__isnull=False), name="refused_ones"),
        ]

    @property
    def refusal(self) -> Refusal | None:
        if not self.problems:
            return None
        refusal = Refusal.of(map(Problem.restored, self.problems["found"]))
        refusal.status = self.problems["status"]
        return refusal

    @property
    def known_as(self) -> Classification | None:
        """How the firm classed its security then."""
        liquidity, _space, sic = self.classification.partition(" ")
        return Classification(liquidity=liquidity, is_sic=bool(sic)) if liquidity else None

    @property
    def guided(self) -> dict[str, Any]:
        """The terms that the client set for its way of working."""
        return self.guidance.given if self.method and hasattr(self, "guidance") else {}

    @property
    def present_client_name(self) -> str:
        """Its client's name today, which `client_name` does not follow."""
        return str(self.contract.client) if self.contract else self.client_name

    @property
    def root(self) -> "Instruction":
        return self.amends or self

    @property
    def made(self) -> "Order | None":
        """The order that it made, or is about."""
        return getattr(self.root, "order", None)


class Guidance(models.Model):
    """What the client asked of its instruction's `method`. The hours are of each day, and `interval` is seconds."""

    instruction = models.OneToOneField(Instruction, models.PROTECT, primary_key=True, related_name="guidance")
    starts = models.TimeField(null=True)
    ends = models.TimeField(null=True)
    interval = models.PositiveSmallIntegerField(null=True)
    rate_pct = models.DecimalField(max_digits=4, decimal_places=2, null=True)
    urgency = models.PositiveSmallIntegerField(choices=Urgency, null=True)

    class Meta:
        triggers = append_only()

    @property
    def given(self) -> dict[str, Any]:
        names = ("starts", "ends", "interval", "rate_pct", "urgency")
        return {name: value for name in names if (value := getattr(self, name)) is not None}


class Status(models.TextChoices):
    HELD = "held", _("Waiting for the market")
    WAITING = "waiting", _("At the desk")
    WORKING = "working", _("In the market")
    FILLED = "filled", _("Filled")
    CANCELLED = "cancelled", _("Cancelled")
    EXPIRED = "expired", _("Expired")
    REJECTED = "rejected", _("Rejected")


LIVE = (Status.HELD, Status.WAITING, Status.WORKING)
# The `ending` of an order that traded in full, and lost some of that to a cancelled trade.
TRADE_CANCELLED = "trade_cancelled"


class Modality(models.TextChoices):
    INDIVIDUAL = "individual", _("Individual order")
    GLOBAL = "global", _("Global order")
    PACKAGE = "package", _("Package order")


class Order(Asked):
    """Where an accepted instruction stands. Its terms are those of its latest amendment."""

    instruction = models.OneToOneField(Instruction, models.PROTECT, primary_key=True, related_name="order")
    brokerage = unchecked(Brokerage, "orders")
    contract = unchecked(Contract, "orders", null=True)
    security = unchecked(Security)
    modality = models.CharField(max_length=10, choices=Modality, default=Modality.INDIVIDUAL)
    group = unchecked("self", "members", null=True)
    by = unchecked(User)
    turn = models.BigIntegerField()
    rank = models.PositiveSmallIntegerField()
    changed_at = models.DateTimeField()
    expires_at = models.DateTimeField()
    # When it would expire, while the end of its contract cuts it short.
    uncut_expires_at = models.DateTimeField(null=True)
    # Those in force when it was given. No later change to its contract or to the firm's settings reaches it.
    commission_pct = models.DecimalField(max_digits=7, decimal_places=4)
    iva_pct = models.DecimalField(max_digits=7, decimal_places=4)
    # The worst price at which it may trade, and for a CEBUR the most interest that a title may carry.
    bound = price_column()
    accrued = price_column()

    status = models.CharField(max_length=10, choices=Status)
    is_started = models.BooleanField(default=False)
    # Set when it is to end, which it does once the exchange has let go of it.
    ending = models.CharField(max_length=30, blank=True)
    # A cancelled trade comes off `filled` and `value`, and is not traded again.
    executed = models.BigIntegerField(default=0)
    filled = models.BigIntegerField(default=0)
    value = WholeField(default=0)
    out = models.BigIntegerField(default=0)
    committed = WholeField(default=0)
    due_at = models.DateTimeField(null=True)

    class Meta:
        indexes = [
            models.Index(fields=["brokerage", "security", "side"], condition=Q(status__in=LIVE), name="live_orders"),
            models.Index(fields=["brokerage", "security", "turn"], condition=Q(status="held"), name="held_orders"),
            models.Index(
                fields=["contract", "security", "side"], condition=Q(status__in=LIVE), name="live_by_contract"
            ),
            models.Index(fields=["contract", "changed_at"], name="orders_by_contract"),
            models.Index(fields=["due_at"], condition=Q(due_at__isnull=False), name="orders_due"),
            models.Index(fields=["group"], condition=Q(group__isnull=False), name="orders_by_group"),
        ]

    @property
    def is_live(self) -> bool:
        return self.status in LIVE

    @property
    def is_open(self) -> bool:
        """Whether it can still be worked, amended or cancelled."""
        return self.is_live and not self.ending

    @property
    def is_at_desk(self) -> bool:
        """Whether a trader can work it. A global order is worked in the place of its parts."""
        return self.is_open and self.route == Route.DESK and not self.group_id

    @property
    def suits_an_algorithm(self) -> bool:
        return self.type in ("limit", "market", "market_protected") and self.tif == "day"

    @property
    def left(self) -> int:
        return max(0, self.qty - self.executed)

    @property
    def awaiting_split(self) -> int:
        """Its share, rounded down, of what its global order has traded and has yet to split."""
        return self.left * self.group.filled // self.group.qty if self.group else 0

    @property
    def traded(self) -> int:
        return self.filled + self.awaiting_split

    @property
    def standing_label(self) -> str:
        """Its status in words. A part is where its global order is, and once that has ended it awaits the split."""
        if self.group and not self.group.is_live:
            return str(_("Awaiting the client's split"))
        return (self.group or self).get_status_display()

    @property
    def unsent(self) -> int:
        return max(0, self.left - self.out)

    @property
    def average(self) -> Decimal | None:
        """For show. No price is ever averaged in an allocation."""
        return rounded(Fraction(self.value, 100 * self.filled), 4) if self.filled else None


class Happening(models.TextChoices):
    RECEIVED = "received", _("Received")
    AMENDED = "amended", _("Amended")
    CANCEL_ASKED = "cancel_asked", _("Cancellation asked for")
    GROUPED = "grouped", _("Joined a global order")
    UNGROUPED = "ungrouped", _("Left its global order")
    DIRECTED = "directed", _("Split directed")
    SHORTENED = "shortened", _("Shortened, as its contract ends sooner")
    RESTORED = "restored", _("Validity given back, as its contract lasts longer")
    ALGORITHM = "algorithm", _("Algorithm")
    SENT = "sent", _("Sent to a venue")
    WITHDRAWN = "withdrawn", _("Slice withdrawn")
    RETURNED = "returned", _("Came back unfilled")
    EXECUTED = "executed", _("Traded")
    BUSTED = "busted", _("Trade cancelled")
    ALLOCATED = "allocated", _("Allocated")
    SURPLUS = "surplus", _("Surplus to the firm")
    ENDED = "ended", _("Ended")


class Event(models.Model):
    """An order's story. A brokerage's are written under its lock, so their ids commit in order."""

    brokerage = unchecked(Brokerage)
    order = unchecked(Order, "events")
    at = models.DateTimeField()
    kind = models.CharField(max_length=15, choices=Happening)
    by = unchecked(User, null=True)
    detail = models.JSONField()
    prices = models.JSONField()

    class Meta:
        triggers = append_only()
        indexes = [
            models.Index(fields=["order", "id"], name="events_by_order"),
            models.Index(fields=["brokerage", "id"], name="events_by_brokerage"),
        ]
