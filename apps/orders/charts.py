"""Geometry for an order's progress and its slippage."""

from collections.abc import Callable
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from apps.core.charts import Axis
from apps.core.money import rate_text
from apps.orders.models import Order
from apps.orders.queries.algorithms import Score, plan_of
from apps.orders.rules import algorithms

_POINTS = 120
_ANCHORS = ("start", "middle", "middle", "middle", "end")


def progress(order: Order, score: Score, now: datetime) -> dict[str, Any]:
    """Plots titles done against the schedule, and below them each trade's price against the two marks."""
    plan = getattr(order, "strategy", None)
    trades = score.executions
    is_scheduled = plan is not None and plan.method in algorithms.SCHEDULED
    reached = now if order.is_live or not trades else trades[-1].at
    start = score.began
    span = max((plan.ends if plan and is_scheduled else reached) - start, reached - start, timedelta(minutes=1))

    def x(moment: datetime) -> str:
        return f"{64 + 676 * max(0, min(1, (moment - start) / span)):.1f}"

    done = Axis.over(Decimal(0), Decimal(order.qty), start=120, end=10, steps=3, finest=Decimal(1))
    total = order.filled - score.qty
    line = []
    opening = f"M64 {done.at(Decimal(total))}"
    for trade in trades:
        total += trade.qty
        line.append(f"H{x(trade.at)}V{done.at(Decimal(total))}")
    prices = [score.arrival, *filter(None, [score.vwap]), *(trade.price for trade in trades)]
    price = Axis.over(
        min(prices), max(prices), start=250, end=150, steps=3, finest=Decimal("0.01" if prices[0] > 1 else "0.001")
    )
    quarters = [start + span * part / 4 for part in range(5)]
    return {
        "y_ticks": [
            *((done.at(t), f"{t:,.0f}") for t in done.ticks),
            *((price.at(t), rate_text(t)) for t in price.ticks),
        ],
        "x_ticks": [(x(moment), moment, anchor) for moment, anchor in zip(quarters, _ANCHORS, strict=True)],
        "line": f"{opening}{''.join(line)}H{x(reached)}",
        "schedule": _schedule(order, x, done) if is_scheduled else "",
        "dots": {(x(trade.at), price.at(trade.price)) for trade in trades},
        "arrival": price.at(score.arrival),
        "vwap": score.vwap and price.at(score.vwap),
    }


def _schedule(order: Order, x: Callable[[datetime], str], done: Axis) -> str:
    plan = plan_of(order, order.strategy)
    base = order.strategy.base
    step = max(plan.interval, (plan.ends - plan.starts) / _POINTS)
    moments = [plan.starts + step * n for n in range(_POINTS + 1) if plan.starts + step * n < plan.ends]
    steps = (f"H{x(one)}V{done.at(Decimal(base + int(plan.qty * algorithms.share_due(plan, one))))}" for one in moments)
    return f"M{x(plan.starts)} {done.at(Decimal(base))}{''.join(steps)}H{x(plan.ends)}"
