"""Geometry for a note's payments: interest above and principal below, as one would dwarf the other."""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import Any, NamedTuple

from apps.core import figures
from apps.core.charts import Axis, millions
from apps.notes.rules.forecast import CallCash, Forecast

_LEFT, _RIGHT = 76, 554
_WIDEST_BAR = 16


class Cash(NamedTuple):
    day: date
    amount: Decimal | None
    is_estimate: bool = False


def plot_payments(
    forecasts: Sequence[Forecast], calls: Sequence[CallCash], issue_date: date, settles_on: date
) -> dict[str, Any]:
    interest = [Cash(one.period.paid_on, one.interest, one.is_estimate) for one in forecasts]
    principal = [Cash(one.period.paid_on, one.principal, one.is_unit_estimated) for one in forecasts]
    interest += [Cash(one.call.day, one.accrued) for one in calls]
    principal += [Cash(one.call.day, one.principal) for one in calls]
    last = max(cash.day for cash in principal)
    span = (last - issue_date).days
    width = min(_WIDEST_BAR, 0.7 * (_RIGHT - _LEFT) / len(principal))

    def x(day: date) -> float:
        return _LEFT + (_RIGHT - _LEFT - width / 2) * (day - issue_date).days / span

    y_ticks = []
    bars = []
    for row, bottom, top in ((interest, 104, 24), (principal, 192, 142)):
        highest = max(cash.amount or Decimal(0) for cash in row)
        axis = Axis.over(Decimal(0), highest, start=bottom, end=top, steps=2, finest=Decimal("0.01"))
        y_ticks += [(axis.at(tick), _write_tick(tick, axis)) for tick in axis.ticks]
        for cash in row:
            if cash.amount:
                bars.append(
                    (f"M{x(cash.day) - width / 2:.1f} {bottom}V{axis.at(cash.amount)}h{width:.1f}V{bottom}z", cash)
                )
    ticks = {issue_date + timedelta(days=span // 2): "middle", last: "end", issue_date: "start"}
    return {
        "y_ticks": y_ticks,
        "x_ticks": [(f"{x(day):.1f}", day, anchor) for day, anchor in ticks.items()],
        "bars": bars,
        "settlement": f"{x(settles_on):.1f}" if issue_date < settles_on < last else "",
    }


def _write_tick(amount: Decimal, axis: Axis) -> str:
    return f"{millions(amount)} M" if axis.ticks[-1] >= 10**7 else figures.whole(amount)
