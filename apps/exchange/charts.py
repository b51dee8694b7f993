"""Geometry for the intraday chart."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from apps.core.charts import Axis
from apps.core.money import rate_text

_SHORTEST = timedelta(minutes=30)


def intraday(points: Sequence[tuple[datetime, Decimal]], *, reference: Decimal, now: datetime) -> dict[str, Any] | None:
    """A price holds until the next, so the line is drawn in steps."""
    if not points:
        return None
    prices = [reference, *(price for _moment, price in points)]
    finest = Decimal("0.01") if reference > 1 else Decimal("0.001")
    y = Axis.over(min(prices), max(prices), start=150, end=12, steps=4, finest=finest)
    start = points[0][0]
    span = max(now.replace(second=0, microsecond=0) - start, _SHORTEST)

    def x(moment: datetime) -> str:
        return f"{52 + 688 * min(1, (moment - start) / span):.1f}"

    steps = "".join(f"H{x(moment)}V{y.at(price)}" for moment, price in points)
    end = x(now.replace(second=0, microsecond=0))
    return {
        "y_ticks": [(y.at(tick), rate_text(tick)) for tick in y.ticks],
        "x_ticks": [(x(moment), moment) for moment in (start + span * part / 4 for part in range(5))],
        "line": f"M52 {y.at(points[0][1])}{steps}H{end}",
        "reference": y.at(reference),
        "last": {"x": end, "y": y.at(points[-1][1])},
    }
