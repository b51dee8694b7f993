"""The geometry of a tranche's demand curve, drawn against its guidance and its size."""

from decimal import Decimal
from typing import Any

from apps.books.queries.standings import Standing
from apps.books.rules.demand import find_level
from apps.core.charts import Axis, millions
from apps.core.money import face_of, rate_text, scaled

LEFT, RIGHT, TOP, BOTTOM = 48, 540, 24, 346
# One wild order must not flatten the curve, so rates further than this from the guidance run off the chart.
REACH_BP = 50


def draw_demand(standing: Standing) -> dict[str, Any]:
    guidance = standing.guidance
    marked = [guidance.low_bp, guidance.high_bp, standing.rate_bp]
    rates = [level.rate_bp for level in standing.levels if level.rate_bp is not None]
    near = [rate for rate in rates if min(marked) - REACH_BP <= rate <= max(marked) + REACH_BP]
    lowest, highest = min(*marked, *near) - 1, max(*marked, *near) + 1
    y = Axis.over(scaled(lowest, 2), scaled(highest, 2), start=BOTTOM, end=TOP, steps=6, finest=Decimal("0.01"))
    bottom_bp, top_bp = (int(100 * tick) for tick in (y.ticks[0], y.ticks[-1]))
    most = max(find_level(standing.levels, top_bp).titles, standing.titles)
    x = Axis.over(Decimal(0), face_of(most), start=LEFT, end=RIGHT, steps=6, finest=Decimal(10_000))

    line = f"M{x.at(face_of(find_level(standing.levels, bottom_bp).titles))} {BOTTOM}"
    for level in standing.levels:
        if level.rate_bp is not None and bottom_bp < level.rate_bp <= top_bp:
            line += f"V{y.at(scaled(level.rate_bp, 2))}H{x.at(face_of(level.titles))}"
    line += f"V{TOP}"
    band_top = y.pixel(guidance.high)
    return {
        "x_ticks": [(x.at(tick), millions(tick)) for tick in x.ticks],
        "y_ticks": [(y.at(tick), rate_text(tick)) for tick in y.ticks],
        "line": line,
        "area": f"{line}H{LEFT}V{BOTTOM}Z",
        "band": {"y": f"{band_top - 1:.1f}", "height": f"{y.pixel(guidance.low) - band_top + 2:.1f}"},
        "size": {"x": x.at(standing.amount), "label": millions(standing.amount)},
        "dot": {"x": x.at(standing.demand), "y": y.at(standing.rate)},
    }
