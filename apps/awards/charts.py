"""Geometry for the SVG charts. Templates draw it, on pages and in PDFs."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from apps.awards.queries.results import Disclosed
from apps.awards.rules.allocation import Allocation
from apps.awards.rules.ladder import Rung
from apps.core.charts import Axis, millions
from apps.core.money import rate_text

Chart = dict[str, Any]
_BASIS_POINT = Decimal("0.01")
_MOST_FOLIOS = 10


def demand_curve(
    rungs: Sequence[Rung], allocation: Allocation, amount: Decimal, own_bids: Sequence[Disclosed] = ()
) -> Chart | None:
    """Lays out cumulative demand across, and rate up. Each step is the demand at one rate.

    A step that holds any of `own_bids` gets a mark.
    """
    if not rungs:
        return None
    # One huge bid would flatten the part that matters, so the curve runs off the edge.
    widest = max(min(rungs[-1].cumulative, 4 * amount), amount * Decimal("1.05"))
    shown = [rung for rung in rungs if rung.cumulative - rung.demand < widest]
    x = Axis.over(Decimal(0), widest, start=48, end=540, steps=7, finest=Decimal(1000))
    low = shown[0].cutoff - _BASIS_POINT
    high = shown[-1].cutoff + _BASIS_POINT
    y = Axis.over(low, high, start=236, end=24, steps=6, finest=_BASIS_POINT)

    def outline(upto: Decimal) -> str:
        steps = (rung for rung in shown if rung.cumulative - rung.demand < upto)
        return "".join(f"V{y.at(rung.cutoff)}H{x.at(min(rung.cumulative, upto))}" for rung in steps)

    taken = allocation.amount - allocation.top_up
    bars = [
        {
            "rung": rung,
            "x": x.at(rung.cumulative - rung.demand),
            "width": f"{x.pixel(rung.cumulative) - x.pixel(rung.cumulative - rung.demand):.1f}",
        }
        for rung in shown[:200]
    ]
    return {
        "x_ticks": [(x.at(tick), millions(tick)) for tick in x.ticks],
        "y_ticks": [(y.at(tick), rate_text(tick)) for tick in y.ticks],
        "line": f"M{x.start} {y.at(shown[0].cutoff)}{outline(x.ticks[-1])}",
        "all": f"M{x.start} {y.start}{outline(x.ticks[-1])}V{y.start}Z",
        "taken": f"M{x.start} {y.start}{outline(taken)}V{y.start}Z",
        "amount": {"x": x.at(amount), "label": millions(amount)},
        "cutoff": None
        if allocation.cutoff is None
        else {"x": x.at(taken), "y": y.at(allocation.cutoff), "rate": allocation.cutoff},
        "bars": bars,
        "marks": list(_mark_steps(shown, own_bids, x, y)),
        "own_bids_beyond": sum(bid.offer.rate is not None and bid.offer.rate > shown[-1].cutoff for bid in own_bids),
    }


def _mark_steps(shown: Sequence[Rung], own_bids: Sequence[Disclosed], x: Axis, y: Axis) -> Iterable[Chart]:
    by_rate: dict[Decimal | None, list[Disclosed]] = defaultdict(list)
    for bid in own_bids:
        by_rate[bid.offer.rate].append(bid)
    for rung in shown:
        if own := by_rate.get(rung.cutoff):
            middle = (x.pixel(rung.cumulative - rung.demand) + x.pixel(rung.cumulative)) / 2
            yield {
                "x": f"{middle:.1f}",
                "y": y.at(rung.cutoff),
                "rate": rung.cutoff,
                "folios": [bid.folio for bid in own[:_MOST_FOLIOS]],
                "has_won": any(bid.won for bid in own),
            }


class Point(NamedTuple):
    day: date
    value: Decimal
    label: str


def series(points: Sequence[Point], *, bars: bool = False, finest: Decimal = _BASIS_POINT) -> Chart | None:
    """Lays out points evenly, with one place for each auction."""
    if not points:
        return None
    values = [point.value for point in points]
    low, high = (Decimal(0), max(values)) if bars else (min(values) - finest, max(values) + finest)
    y = Axis.over(low, high, start=176, end=14, steps=5, finest=finest)
    pitch = 492 / len(points)
    every = -(-len(points) // 5)
    width = min(28.0, pitch * 0.6)
    marks = [
        {
            "point": point,
            "x": f"{48 + pitch * (index + 0.5):.1f}",
            "y": y.at(point.value),
            "left": f"{48 + pitch * (index + 0.5) - width / 2:.1f}",
            "height": f"{y.start - y.pixel(point.value):.1f}",
            "is_labelled": index % every == 0,
        }
        for index, point in enumerate(points)
    ]
    return {
        "y_ticks": [(y.at(tick), f"{tick:,f}") for tick in y.ticks],
        "marks": marks,
        "width": f"{width:.1f}",
        "line": "" if bars else " ".join(f"{mark['x']},{mark['y']}" for mark in marks),
    }
