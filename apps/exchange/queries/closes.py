"""A close's prices, from the trades that stand (5.088)."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from decimal import Decimal

from django.db.models import F, Q, Sum

from apps.core.money import scaled, units
from apps.exchange.models import Close, Trade
from apps.exchange.queries import market


class Average:
    """The average price of a close's trades from some moment on, as the engine fixes it.

    It reads them once, and can then say what it would be without any one of them.
    """

    def __init__(self, close: Close, since: datetime | None = None) -> None:
        self._close = close
        self._since = since
        self._first_number = max(close.day_from, close.based_on) + 1
        priced = market.standing_trades(close.listing).filter(
            sets_price=True, number__range=(self._first_number, close.last_number)
        )
        weighed = priced.filter(at__gte=since) if since else priced
        sums = weighed.aggregate(value=Sum(F("price") * F("qty")), titles=Sum("qty"))
        self._value = units(sums["value"] or Decimal(0), 4)
        self._titles = int(sums["titles"] or 0)
        self._last_two = list(priced.order_by("-number").values_list("id", "price")[:2])

    @classmethod
    def at_closing(cls, close: Close) -> "Average":
        """Returns the one that is the closing price."""
        minutes = market.rules_of(close.listing).given.closing_minutes
        return cls(close, close.at - timedelta(minutes=minutes))

    @property
    def is_traded(self) -> bool:
        return bool(self._last_two)

    def work_out(self, without: Trade | None = None) -> Decimal:
        """With no trade to weigh, it returns the last price. `without` is one of this close's standing trades."""
        value = self._value
        titles = self._titles
        if without and self._weighs(without):
            value -= without.qty * units(without.price, 4)
            titles -= without.qty
        if titles:
            return scaled(market.rules_of(self._close.listing).nearest(value, titles), 4)
        last_prices = [price for trade_id, price in self._last_two if not without or trade_id != without.id]
        return last_prices[0] if last_prices else self._close.reference

    def _weighs(self, trade: Trade) -> bool:
        is_recent = self._since is None or trade.at >= self._since
        return trade.sets_price and trade.number >= self._first_number and is_recent


def find_setters(trades: Sequence[Trade]) -> set[int]:
    """Returns the ids of those standing trades without which their day would have closed at another price."""
    priced = [trade for trade in trades if trade.sets_price]
    if not priced:
        return set()
    holds_one = Q()
    for trade in priced:
        holds_one |= Q(listing=trade.listing_id, day_from__lt=trade.number, last_number__gte=trade.number)
    setters = set()
    for close in Close.objects.filter(holds_one).select_related("listing__venue"):
        closing = Average.at_closing(close)
        price = closing.work_out()
        for trade in priced:
            is_of_this_close = (
                trade.listing_id == close.listing_id and close.day_from < trade.number <= close.last_number
            )
            if is_of_this_close and closing.work_out(without=trade) != price:
                setters.add(trade.id)
    return setters
