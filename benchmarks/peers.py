"""The same flow through two other Python books. As a script, pyorderbook from JSON Lines to JSON Lines."""

import json
import sys
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import pyorderbook

if TYPE_CHECKING:
    from benchmarks.flow import Step, Trades

_SIDES = {"buy": pyorderbook.Side.BID, "sell": pyorderbook.Side.ASK}


def py_order_book(steps: Sequence["Step"]) -> Callable[[], "Trades"]:
    """Runs the flow. Its trades are put in the common form only when asked, outside the timing."""
    book, orders, blotters = pyorderbook.Book(), {}, []
    for order_id, side, qty, _cents, price in steps:
        if side:
            order = orders[order_id] = pyorderbook.Order(_SIDES[side], "A", price, qty)
            blotters.append(book.match(order))
        else:
            book.cancel(orders[order_id])

    def trades() -> "Trades":
        ids, found = {order.id: order_id for order_id, order in orders.items()}, []
        for blotter in blotters:
            for trade in blotter.trades:
                pair = ids[trade.incoming_order_id], ids[trade.standing_order_id]
                buy, sell = pair if blotter.order.side == _SIDES["buy"] else pair[::-1]
                found.append((buy, sell, trade.fill_quantity, int(trade.fill_price * 100)))
        return found

    return trades


def light_matching_engine(steps: Sequence["Step"]) -> Callable[[], "Trades"]:
    from lightmatchingengine.lightmatchingengine import LightMatchingEngine

    engine, theirs, answers = LightMatchingEngine(), {}, []
    for order_id, side, qty, cents, _price in steps:
        if side:
            order, printed = engine.add_order("A", cents, qty, 1 if side == "buy" else 2)
            theirs[order_id] = order.order_id
            answers.append((order_id, side, printed))
        else:
            engine.cancel_order(theirs[order_id], "A")

    def trades() -> "Trades":
        # It reports the incoming order once per level, and then each resting one.
        ids, found = {their: own for own, their in theirs.items()}, []
        for own, side, printed in answers:
            for trade in printed:
                if (other := ids[trade.order_id]) != own:
                    buy, sell = (own, other) if side == "buy" else (other, own)
                    found.append((buy, sell, trade.trade_qty, trade.trade_price))
        return found

    return trades


def main(path: str) -> None:
    book, write = pyorderbook.Book(), sys.stdout.write
    orders: dict[Any, Any] = {}
    ids = {}
    with open(path) as file:
        for command in map(json.loads, file):
            if command["cmd"] == "order":
                order = pyorderbook.Order(_SIDES[command["side"]], "A", command["price"], command["qty"])
                orders[command["id"]], ids[order.id] = order, command["id"]
                write(json.dumps({"event": "accepted", "id": command["id"], "folio": len(ids)}) + "\n")
                for trade in book.match(order).trades:
                    pair = command["id"], ids[trade.standing_order_id]
                    buy, sell = pair if command["side"] == "buy" else pair[::-1]
                    figures = {"qty": trade.fill_quantity, "price": str(trade.fill_price)}
                    write(json.dumps({"event": "trade", "buy": buy, "sell": sell, **figures}) + "\n")
            elif command["cmd"] == "cancel":
                book.cancel(order := orders[command["id"]])
                write(json.dumps({"event": "cancelled", "id": command["id"], "qty": order.quantity}) + "\n")


if __name__ == "__main__":
    main(sys.argv[1])
