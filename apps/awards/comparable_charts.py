"""Geometry for the chart of an auction's comparables: time across, and the spread over TIIE up."""

from collections.abc import Sequence
from datetime import timedelta
from decimal import Decimal
from typing import Any

from apps.awards.queries.comparables import Comparables, Yield
from apps.core.charts import Axis
from apps.core.money import rate_text

_LEFT = 40
_TOP = 10
# Room for the dates below, and on the right for today's column.
_BELOW = 22
_TODAY = 22
_FINEST = Decimal("0.01")
_SHORTEST_SPAN = timedelta(days=14)


def plot_comparables(
    comparables: Comparables, yields: Sequence[Yield], *, width: int, height: int
) -> dict[str, Any] | None:
    """Lays out the results by their day, and `yields` on today. With no TIIE to measure by it shows all-in yields."""
    is_spread = comparables.tiie is not None

    def read(level: Yield | None) -> Decimal | None:
        if level is None:
            return None
        return level.over_tiie if is_spread else level.all_in

    results = [(past, True) for past in comparables.own] + [(past, False) for past in comparables.peers]
    points = [(past, is_own, value) for past, is_own in results if (value := read(past.level)) is not None]
    if not points:
        return None
    indicative = read(comparables.indicative)
    values = [value for _past, _is_own, value in points] + ([] if indicative is None else [indicative])
    bids = [(level, value) for level in yields if (value := read(level)) is not None]
    # One rate far from the market would flatten the rest, so it is left to the table.
    reach = max(max(values) - min(values), Decimal("0.5"))
    bids = [(level, value) for level, value in bids if min(values) - reach <= value <= max(values) + reach]
    values += [value for _level, value in bids]
    y = Axis.over(
        min(values) - _FINEST, max(values) + _FINEST, start=height - _BELOW, end=_TOP, steps=4, finest=_FINEST
    )

    first = min(comparables.today - _SHORTEST_SPAN, *(past.day for past, _is_own, _value in points))
    span = Decimal((comparables.today - first).days)
    x = Axis([Decimal(0), span], _LEFT + 10, width - _TODAY - 8)
    marks = [
        {"past": past, "is_own": is_own, "value": value, "x": x.at(Decimal((past.day - first).days)), "y": y.at(value)}
        for past, is_own, value in points
    ]
    return {
        "width": width,
        "height": height,
        "left": _LEFT,
        "is_spread": is_spread,
        "first": first,
        "y_ticks": [(y.at(tick), rate_text(tick)) for tick in y.ticks],
        "marks": marks,
        "line": " ".join(f"{mark['x']},{mark['y']}" for mark in marks if mark["is_own"]),
        "has_peers": not all(mark["is_own"] for mark in marks),
        "indicative": None if indicative is None else y.at(indicative),
        "bids": [{"level": level, "value": value, "y": y.at(value)} for level, value in bids],
        "today": width - _TODAY // 2,
    }
