"""A day's Anexo 5 statistics, from a journal's commands and events."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

from apps.core.money import rounded

Line = Mapping[str, Any]


class Tally:
    """`symbols` holds the orders of earlier days, and `prices` each book's last price when the day began."""

    def __init__(self, symbols: dict[Any, str], prices: dict[str, Fraction]) -> None:
        self.symbols = symbols
        self.prices = prices
        self.sums: dict[str, Counter[str]] = defaultdict(Counter)
        self.values: dict[tuple[str, str], Fraction] = defaultdict(Fraction)
        self.trades: dict[str, dict[int, tuple[int, Fraction]]] = defaultdict(dict)

    def add(self, commands: Iterable[Line], events: Iterable[Line]) -> None:
        """One batch. An order with no price is valued at the last one."""
        for command in commands:
            kind = command["cmd"]
            if kind == "list":
                self.prices[command["symbol"]] = Fraction(command["reference"])
            elif kind == "order":
                symbol = self.symbols[command["id"]] = command["symbol"]
                side = command["side"]
                qty = command["qty"]
                self.sums[symbol].update({f"{side}_orders": 1, f"{side}_volume": qty})
                self.values[symbol, side] += qty * Fraction(command.get("price") or self.prices.get(symbol, 0))
            if kind in ("order", "amend", "cancel", "cross"):
                self._count(command, "messages")
        for event in events:
            kind = event["event"]
            if kind == "trade":
                self.trades[event["symbol"]][event["number"]] = event["qty"], Fraction(event["price"])
            if kind == "adjusted" or (kind == "trade" and event["sets_price"]):
                self.prices[event["symbol"]] = Fraction(event["price"])
            elif kind == "busted":
                self.trades[event["symbol"]].pop(event["number"], None)
            elif kind == "amended":
                self._count(event, "amends")
            elif kind == "cancelled" and event["reason"] == "requested":
                self._count(event, "cancels")

    def _count(self, line: Line, name: str) -> None:
        if symbol := line.get("symbol") or self.symbols.get(line["id"]):
            self.sums[symbol][name] += 1

    def figures(self, symbol: str) -> list[Decimal]:
        """In the order of `weights.STATISTICS`."""
        sums = self.sums[symbol]
        trades = self.trades[symbol].values()
        value = sum((qty * price for qty, price in trades), Fraction(0))
        averaged = [(value, len(trades)), (Fraction(sum(qty for qty, _price in trades)), len(trades))]
        for side in ("buy", "sell"):
            count = sums[f"{side}_orders"]
            averaged += [(self.values[symbol, side], count), (Fraction(sums[f"{side}_volume"]), count)]
        return [
            *map(Decimal, (len(trades), sums["messages"], sums["buy_orders"], sums["sell_orders"])),
            rounded(value, 2),
            *map(Decimal, (sums["cancels"], sums["amends"])),
            *(rounded(total / (count or 1), 4) for total, count in averaged),
        ]
