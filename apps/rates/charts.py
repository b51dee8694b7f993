"""Geometry for a series' chart. Its line breaks at each gap, which is shaded."""

from bisect import bisect_left
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from apps.core.charts import Axis
from apps.core.money import rate_text
from apps.rates.rules.history import History, Stretch

_LEFT = 44
_TOP = 8
_THINNEST_GAP = 2


def plot_history(history: History, *, width: int, height: int) -> dict[str, Any] | None:
    if not history.values:
        return None
    right = width - 6
    bottom = height - 22
    span = max((history.last - history.first).days, 1)

    def x(day: date) -> float:
        return round(_LEFT + (right - _LEFT) * (day - history.first).days / span, 1)

    def outline(gap: Stretch) -> str:
        breadth = max(_THINNEST_GAP, x(gap.last) - x(gap.first))
        return f"M{x(gap.first)} {_TOP}V{bottom}h{breadth:.1f}V{_TOP}z"

    figures = [value.figure for value in history.values]
    axis = Axis.over(min(figures), max(figures), start=bottom, end=_TOP, steps=4, finest=Decimal("0.01"))
    gap_starts = [gap.first for gap in history.gaps]
    line = []
    gaps_passed = -1
    for day, figure in history.values:
        point = f"{x(day)} {axis.at(figure)}"
        gaps_before = bisect_left(gap_starts, day)
        # With round ends, a step of no length shows a lone value as a dot.
        line.append(f"L{point}" if gaps_before == gaps_passed else f"M{point}h0")
        gaps_passed = gaps_before

    ticks = {history.first + timedelta(days=span // 2): "middle", history.last: "end", history.first: "start"}
    newest = history.values[-1]
    return {
        "width": width,
        "height": height,
        "left": _LEFT,
        "right": right,
        "y_ticks": [(axis.at(tick), rate_text(tick, separator=",")) for tick in axis.ticks],
        "x_ticks": [(str(x(day)), day, anchor) for day, anchor in ticks.items()],
        "line": "".join(line),
        "newest": (str(x(newest.day)), axis.at(newest.figure)),
        "gaps": [outline(gap) for gap in history.gaps],
    }
