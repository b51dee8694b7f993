from decimal import Decimal
from typing import Any

from django.utils.translation import gettext
from rest_framework import serializers as s

from apps.core.money import rate_text
from apps.core.rest.edits import Editable
from apps.core.rest.fields import Day, Figure, Id, Input, Moment, row_of
from apps.exchange import models
from apps.exchange.engine.admission import LARGEST_QTY
from apps.exchange.forms.ticket import SHORT
from apps.exchange.queries import market
from apps.exchange.rules.parameters import spelt_out
from apps.exchange.rules.rates import Rate
from apps.exchange.rules.session import Hours
from apps.exchange.wording import MODES, SHORT_FOR
from apps.participants.models import Organisation

_HOURS = Hours()


class Price(Figure):
    def to_representation(self, value: Decimal) -> str:
        return rate_text(value)


def quantity(**options: Any) -> s.IntegerField:
    return s.IntegerField(min_value=1, max_value=LARGEST_QTY, **options)


class _Parameter(s.JSONField):
    def to_internal_value(self, data: Any) -> Any:
        return str(data) if isinstance(data, Decimal) else super().to_internal_value(data)


def _parameters() -> s.DictField:
    return s.DictField(child=_Parameter(allow_null=True), default=dict, help_text="Those that differ from the default.")


class Venue(Editable):
    id = s.IntegerField(read_only=True)
    code = s.CharField(max_length=10)
    name = s.CharField(max_length=100)
    time_zone = s.CharField(max_length=50, default=_HOURS.time_zone)
    opens = s.TimeField(default=_HOURS.opens)
    closes = s.TimeField(default=_HOURS.closes)
    preopen_minutes = s.IntegerField(min_value=0, max_value=600, default=_HOURS.preopen_minutes)
    after_close_minutes = s.IntegerField(min_value=0, max_value=600, default=_HOURS.after_close_minutes)
    is_always_open = s.BooleanField(default=False)
    partitions = s.IntegerField(source="partition_count", default=1)
    parameters = _parameters()


class Membership(Editable):
    organisation = s.IntegerField(source="organisation_id", read_only=True)
    is_active = s.BooleanField(default=True)
    may_short = s.BooleanField(default=False)
    is_market_maker = s.BooleanField(required=False, help_text="Left out it stays as it is, or true for a new member.")
    is_suspended = s.BooleanField(read_only=True)


class ListingChange(Editable):
    name = s.CharField(max_length=150)
    parameters = _parameters()


class NewListing(Input):
    name = s.CharField(max_length=150)
    parameters = _parameters()
    venue = Id()
    symbol = s.CharField(max_length=20)
    kind = s.ChoiceField(models.Kind.choices, default="equity")
    reference = Figure(help_text="The previous close.")
    issuer = row_of(Organisation, required=False, allow_null=True)


class Level(s.Serializer):
    price = s.CharField(allow_null=True, help_text="Null for market orders.")
    qty = s.IntegerField(help_text="Visible volume only.")


class Quote(s.Serializer):
    phase = s.CharField()
    auction_ends_at = s.CharField(allow_null=True)
    last = s.CharField()
    reference = s.CharField()
    closing = s.CharField(allow_null=True)
    indicative = s.CharField(allow_null=True)
    volume = s.IntegerField()
    low_limit = s.CharField(allow_null=True)
    high_limit = s.CharField(allow_null=True)
    lowest_short_price = s.CharField(allow_null=True)
    bids = Level(many=True)
    asks = Level(many=True)


class Listing(s.Serializer):
    id = s.IntegerField()
    venue = s.IntegerField(source="venue_id")
    venue_code = s.CharField(source="venue.code")
    symbol = s.CharField()
    name = s.CharField()
    kind = s.CharField()
    is_delisted = s.BooleanField()
    parameters = s.DictField(help_text="Those that it has of its own.")
    rules = s.SerializerMethodField(help_text="Every parameter in force.")
    quote = Quote(source="quote.data", allow_null=True)

    def get_rules(self, listing: models.Listing) -> dict[str, Any]:
        return spelt_out(market.rules_of(listing))


class Suspension(Input):
    is_suspended = s.BooleanField()


class PublicTrade(s.Serializer):
    number = s.IntegerField()
    at = s.DateTimeField()
    qty = s.IntegerField()
    price = Price()
    kind = s.CharField()
    sets_price = s.BooleanField()
    is_cross = s.BooleanField()
    is_cancelled = s.BooleanField()


class Minute(s.Serializer):
    at = s.DateTimeField()
    price = Price()


class TradeFilter(Input):
    day = Day(required=False)
    kind = s.ChoiceField(models.TradeKind.choices, required=False)


class OwnFilter(Input):
    symbol = s.CharField(max_length=20, required=False, allow_blank=True)
    day = Day(required=False)


class OrderFilter(OwnFilter):
    working = s.BooleanField(default=False)


class Range(s.Serializer):
    open = Price(allow_null=True)
    high = Price(allow_null=True)
    low = Price(allow_null=True)
    volume = s.IntegerField()
    trades = s.IntegerField()


class DayPrices(s.Serializer):
    day = s.DateField()
    open = Price(allow_null=True)
    high = Price(allow_null=True)
    low = Price(allow_null=True)
    close = Price(allow_null=True)
    average = Price(allow_null=True)
    volume = s.IntegerField()
    trades = s.IntegerField()
    adjusted_to = Price(allow_null=True, help_text="The price that a corporate action set for this session, if any.")
    before_adjustment = Range(allow_null=True, help_text="What traded that day at the prices from before it.")


class ClosingBook(s.Serializer):
    type = s.CharField(help_text="at_close, day_average or after_close.")
    buy_qty = s.IntegerField()
    buy_orders = s.IntegerField()
    sell_qty = s.IntegerField()
    sell_orders = s.IntegerField()


class ShortSales(s.Serializer):
    day = s.DateField()
    venue = s.CharField()
    symbol = s.CharField()
    member = s.CharField()
    short_for = s.CharField()
    trades = s.IntegerField()
    qty = s.IntegerField()
    value = Figure()


class OwnTrade(PublicTrade):
    id = s.IntegerField()
    listing = s.IntegerField(source="listing_id")
    buy_order = s.SerializerMethodField(help_text="Null unless it is the caller's.")
    sell_order = s.SerializerMethodField(help_text="Null unless it is the caller's.")

    def get_buy_order(self, trade: models.Trade) -> int | None:
        return trade.buy_order_id if trade.buyer_id == self.context["member"] else None

    def get_sell_order(self, trade: models.Trade) -> int | None:
        return trade.sell_order_id if trade.seller_id == self.context["member"] else None


class ByRate(Input):
    """A note's `yield`, or a floating one's `spread`, may stand for `price`. It is then read as a `Rate` there."""

    def get_fields(self) -> dict[str, Any]:
        in_place = "In percent, in place of `price`."
        return super().get_fields() | {name: Figure(required=False, help_text=in_place) for name in ("yield", "spread")}

    def to_internal_value(self, data: Any) -> Any:
        attrs = super().to_internal_value(data)
        given = [Rate(name, attrs.pop(name)) for name in ("yield", "spread") if name in attrs]
        if len(given) + (attrs.get("price") is not None) > 1:
            message = gettext("Give exactly one of yield, spread and price.")
            raise s.ValidationError({given[0].kind: [message]}, "one_figure")
        return attrs | {"price": given[0]} if given else attrs


def pop_rate(data: dict[str, Any]) -> Rate | None:
    return data.pop("price") if isinstance(data.get("price"), Rate) else None


class Amendment(ByRate, Editable):
    qty = quantity(required=False, help_text="The new open quantity.")
    price = Figure(required=False)
    limit = Figure(required=False)
    until = Moment(required=False, allow_null=True, help_text="Null makes it a day order.")
    min_qty = quantity(required=False)
    short = s.BooleanField(required=False)
    short_for = s.ChoiceField(list(SHORT_FOR), required=False, help_text="It makes the sale short, for this purpose.")


class NewOrder(ByRate):
    listing = Id()
    side = s.ChoiceField(models.Side.choices)
    qty = quantity()
    type = s.ChoiceField(models.OrderType.choices, default="limit")
    price = Figure(required=False, allow_null=True, help_text="The limit, the protection or the start, by type.")
    limit = Figure(required=False, allow_null=True)
    mode = s.ChoiceField(list(MODES), required=False, allow_null=True)
    tif = s.ChoiceField(["day", "ioc", "fok"], default="day")
    until = Moment(required=False, allow_null=True)
    peak = quantity(required=False, allow_null=True)
    min_qty = quantity(required=False, allow_null=True)
    short = s.BooleanField(default=False)
    short_for = s.ChoiceField(list(filter(None, SHORT)), required=False, allow_null=True)


class OrderSerializer(s.Serializer):
    id = s.IntegerField()
    listing = s.IntegerField(source="listing_id")
    symbol = s.CharField(source="listing.symbol")
    created_at = s.DateTimeField()
    side = s.CharField()
    type = s.CharField()
    qty = s.IntegerField()
    price = Price(allow_null=True)
    limit = Price(allow_null=True)
    mode = s.CharField(allow_blank=True)
    tif = s.CharField()
    until = s.DateTimeField(allow_null=True)
    peak = s.IntegerField(allow_null=True)
    min_qty = s.IntegerField(allow_null=True)
    short_for = s.CharField(allow_blank=True)
    status = s.CharField(source="net_status", help_text="pending, open, filled, cancelled or rejected.")
    reason = s.CharField(source="net_reason", allow_blank=True)
    detail = s.SerializerMethodField()
    folio = s.IntegerField(allow_null=True)
    standing_price = Price(allow_null=True)
    open_qty = s.IntegerField()
    filled = s.IntegerField(source="net_filled", help_text="Without trades that were cancelled.")
    voided = s.IntegerField(help_text="The titles of its trades that were cancelled. They do not return to the book.")

    def get_detail(self, order: models.VenueOrder) -> str:
        return gettext(order.why) if order.why else ""
