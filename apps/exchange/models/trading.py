from fractions import Fraction

import pgtrigger
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from apps.core.columns import WholeField, price_column, unchecked
from apps.core.money import centavos
from apps.core.triggers import append_only
from apps.exchange.engine.reasons import ENDINGS, REFUSALS
from apps.exchange.models.venues import Listing
from apps.participants.models import Organisation, User


class OrderType(models.TextChoices):
    LIMIT = "limit", _("Limit")
    MARKET = "market", _("Market")
    MARKET_PROTECTED = "market_protected", _("Market with protection")
    MARKET_TO_LIMIT = "market_to_limit", _("Market to limit")
    BEST_LIMIT = "best_limit", _("Best limit (MPL)")
    DYNAMIC_SHORT = "dynamic_short", _("Dynamic short sale")
    MIDPOINT = "midpoint", _("Midpoint")
    AT_CLOSE = "at_close", _("At the close")
    DAY_AVERAGE = "day_average", _("At the day's average")
    AFTER_CLOSE = "after_close", _("After the close")


class Side(models.TextChoices):
    BUY = "buy", _("Buy")
    SELL = "sell", _("Sell")


class Status(models.TextChoices):
    PENDING = "pending", _("Sent")
    OPEN = "open", _("In the book")
    FILLED = "filled", _("Filled")
    CANCELLED = "cancelled", _("Cancelled")
    REJECTED = "rejected", _("Rejected")


WORKING = (Status.PENDING, Status.OPEN)


class TermColumns(models.Model):
    """An order's terms as a venue and a brokerage both store them. `rules.tickets` has them as a value."""

    type = models.CharField(max_length=20, choices=OrderType)
    qty = models.BigIntegerField()
    price = price_column(null=True)
    limit = price_column(null=True)
    mode = models.CharField(max_length=10, blank=True)
    tif = models.CharField(max_length=3)
    until = models.DateTimeField(null=True)
    peak = models.BigIntegerField(null=True)
    min_qty = models.BigIntegerField(null=True)

    class Meta:
        abstract = True


# The names of those columns, but for the quantity, which each slice and leg has of its own.
TERMS = tuple(field.name for field in TermColumns._meta.fields if field.name != "qty")


class VenueOrder(TermColumns):
    """A member's order at a venue. Its id is that of the command that entered it, and only the runner changes it.

    Its `price`, `limit`, `min_qty`, `until` and `short_for` follow amendments.
    """

    id = models.BigIntegerField(primary_key=True)
    listing = unchecked(Listing, "orders")
    organisation = unchecked(Organisation)
    user = unchecked(User)
    created_at = models.DateTimeField()
    side = models.CharField(max_length=4, choices=Side)
    short_for = models.CharField(max_length=15, blank=True)

    status = models.CharField(max_length=10, choices=Status, default=Status.PENDING)
    reason = models.CharField(max_length=30, blank=True)
    folio = models.BigIntegerField(null=True)
    standing_price = price_column(null=True)
    open_qty = models.BigIntegerField()
    filled = models.BigIntegerField(default=0)
    # Sent by the member's order system, which alone may change it, and hears of it through `News`.
    is_agency = models.BooleanField(db_default=False, default=False)
    # The titles of its trades that were cancelled, which `filled` still counts. `queries.orders.describe` adds it.
    voided: int

    class Meta:
        db_table = "exchange_order"
        triggers = [
            pgtrigger.Trigger(
                name="makes_news",
                when=pgtrigger.After,
                operation=pgtrigger.Update,
                condition=pgtrigger.Q(new__is_agency=True),
                func="""
                    INSERT INTO exchange_news (organisation_id, order_id) VALUES (NEW.organisation_id, NEW.id);
                    NOTIFY cebur_news;
                    RETURN NULL;
                """,
            )
        ]
        indexes = [
            models.Index(fields=["organisation", "id"], name="orders_by_member"),
            models.Index(fields=["organisation", "listing"], condition=Q(status__in=WORKING), name="working_orders"),
        ]

    @property
    def is_working(self) -> bool:
        return self.status in WORKING

    @property
    def net_filled(self) -> int:
        return self.filled - self.voided

    @property
    def net_status(self) -> Status:
        """A cancelled trade's titles do not come back, so an order that needed them was not filled after all."""
        return Status.CANCELLED if self._lost_its_fill else Status(self.status)

    @property
    def net_reason(self) -> str:
        return "trade_cancelled" if self._lost_its_fill else self.reason

    @property
    def why(self) -> str:
        """Untranslated."""
        if self._lost_its_fill:
            return gettext_noop("Ended: a trade of it was cancelled")
        return (REFUSALS if self.status == Status.REJECTED else ENDINGS).get(self.reason, "")

    @property
    def _lost_its_fill(self) -> bool:
        return self.status == Status.FILLED and self.voided > 0


class News(models.Model):
    """An agency order has changed. Its reader deletes the row in the transaction that acts on it."""

    organisation = unchecked(Organisation)
    order = unchecked(VenueOrder)

    class Meta:
        indexes = [models.Index(fields=["organisation", "id"], name="news_by_member")]


class TradeKind(models.TextChoices):
    LIT = "lit", _("Continuous")
    AUCTION = "auction", _("Auction")
    MIDPOINT = "midpoint", _("Midpoint")
    AT_CLOSE = "at_close", _("At the close")
    DAY_AVERAGE = "day_average", _("At the day's average")
    AFTER_CLOSE = "after_close", _("After the close")
    CROSS = "cross", _("Cross by format")
    EXCEPTION = "exception", _("Exception trade")
    REGISTRATION = "registration", _("Registration trade")
    BLOCK = "block", _("Block trade")


class Trade(models.Model):
    listing = unchecked(Listing, "trades")
    number = models.BigIntegerField()
    at = models.DateTimeField()
    qty = models.BigIntegerField()
    price = price_column()
    kind = models.CharField(max_length=15, choices=TradeKind)
    sets_price = models.BooleanField()
    short_for = models.CharField(max_length=15, blank=True)
    buy_order = unchecked(VenueOrder)
    sell_order = unchecked(VenueOrder)
    buyer = unchecked(Organisation)
    seller = unchecked(Organisation)

    class Meta:
        triggers = append_only()
        constraints = [models.UniqueConstraint(name="each_trade_once", fields=["listing", "number"])]
        indexes = [
            models.Index(fields=["buyer", "id"], name="trades_by_buyer"),
            models.Index(fields=["seller", "id"], name="trades_by_seller"),
            models.Index(fields=["buy_order"], name="trades_by_buy_order"),
            models.Index(fields=["sell_order"], name="trades_by_sell_order"),
        ]

    @property
    def is_cross(self) -> bool:
        return self.buyer_id == self.seller_id

    @property
    def is_cancelled(self) -> bool:
        return hasattr(self, "cancellation")

    @property
    def value(self) -> int:
        """Centavos."""
        return centavos(self.qty * Fraction(self.price))


class Quote(models.Model):
    """All that every member may see of a book, as `engine.views.quote` gives it."""

    listing = models.OneToOneField(Listing, models.PROTECT, primary_key=True, related_name="quote")
    data = models.JSONField()


class Minute(models.Model):
    """The last price of a minute in which one was set."""

    listing = unchecked(Listing, "minutes")
    at = models.DateTimeField()
    price = price_column()

    class Meta:
        constraints = [models.UniqueConstraint(name="one_price_per_minute", fields=["listing", "at"])]


class Adjustment(models.Model):
    """A corporate action set a book's price. Its trades up to `last_number` are at the prices from before."""

    listing = unchecked(Listing, "adjustments")
    at = models.DateTimeField()
    price = price_column()
    last_number = models.BigIntegerField()

    class Meta:
        indexes = [models.Index(fields=["listing", "at"], name="adjustments_in_order")]


class Close(models.Model):
    """A book's close. Its trades are those numbered above `day_from`, or for its prices above `based_on`."""

    listing = unchecked(Listing, "closes")
    day = models.DateField()
    at = models.DateTimeField()
    price = price_column()
    average = price_column()
    reference = price_column()
    volume = WholeField()
    is_traded = models.BooleanField()
    day_from = models.BigIntegerField()
    based_on = models.BigIntegerField()
    last_number = models.BigIntegerField()
    is_passed_on = models.BooleanField()

    class Meta:
        indexes = [
            models.Index(fields=["listing", "day"], name="closes_by_day"),
            models.Index(fields=["id"], condition=Q(is_passed_on=False), name="closes_to_pass_on"),
        ]


class Cancellation(models.Model):
    """The trade itself stays, as its row is never changed."""

    trade = models.OneToOneField(Trade, models.PROTECT, primary_key=True, related_name="cancellation")
    at = models.DateTimeField()
    command_id = models.BigIntegerField()
    is_repriced = models.BooleanField(default=False, db_index=True)
