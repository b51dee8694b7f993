"""Geometry for the chart of yield against term. Terms run from days to decades, so they are on a logarithmic scale."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from apps.core.charts import Axis
from apps.core.money import rate_text
from apps.notes.rules.ratings import BANDS
from apps.otc.queries.board import Cetes, Line

_WIDTH, _HEIGHT = 520, 250
_LEFT, _RIGHT, _TOP, _BELOW = 44, 16, 10, 24
_FINEST = Decimal("0.05")
_YEAR = 364
_TERMS = (1, 7, 28, 91, 182, *(years * _YEAR for years in (1, 2, 5, 10, 20, 50)))
# Each rating band has a shape of its own, around the origin.
_SHAPES = {
    1: "M-4.5 0a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0 -9 0Z",
    2: "M-4 -4H4V4H-4Z",
    3: "M0 -5.5L5.5 0L0 5.5L-5.5 0Z",
    4: "M0 -5.5L5 4H-5Z",
    5: "M0 5.5L5 -4H-5Z",
    6: "M-1.7 -5H1.7V-1.7H5V1.7H1.7V5H-1.7V1.7H-5V-1.7H-1.7Z",
}


def plot_yields(lines: Sequence[Line], curve: Sequence[Cetes]) -> dict[str, Any] | None:
    """Lays out the notes that have a recent yield. The caller keeps real yields apart from nominal ones."""
    points = [(line, line.yield_rate) for line in lines if not line.is_old and line.yield_rate is not None]
    if not points:
        return None
    rates = [rate for _line, rate in points] + [one.rate for one in curve]
    y = Axis.over(min(rates) - _FINEST, max(rates) + _FINEST, start=_HEIGHT - _BELOW, end=_TOP, steps=5, finest=_FINEST)
    terms = _choose_terms([line.days for line, _rate in points] + [one.days for one in curve])
    x = Axis([Decimal(days).ln() for days in terms], _LEFT + 12, _WIDTH - _RIGHT)

    def place(days: int, rate: Decimal) -> dict[str, str]:
        return {"x": x.at(Decimal(days).ln()), "y": y.at(rate)}

    cetes = [{"cetes": one, **place(one.days, one.rate)} for one in curve]
    bands = sorted({line.rating_band for line, _rate in points})
    return {
        "width": _WIDTH,
        "height": _HEIGHT,
        "left": _LEFT,
        "y_ticks": [(y.at(tick), rate_text(tick)) for tick in y.ticks],
        "x_ticks": [(x.at(tick), _name_term(days)) for tick, days in zip(x.ticks, terms, strict=True)],
        "marks": [_describe_mark(line, rate) | place(line.days, rate) for line, rate in points],
        "curve": cetes,
        "line": " ".join(f"{point['x']},{point['y']}" for point in cetes),
        "key": [(_SHAPES[band], _(BANDS[band])) for band in bands],
        "has_floaters": any(line.spread is not None for line, _rate in points),
    }


def _describe_mark(line: Line, rate: Decimal) -> dict[str, str]:
    parts = (line.symbol, line.rating, f"{line.days:,} d", f"{rate:.2f}%")
    return {
        "shape": _SHAPES[line.rating_band],
        "look": "fixed" if line.spread is None else "floating",
        "label": " · ".join(filter(None, parts)),
    }


def _choose_terms(days: Sequence[int]) -> Sequence[int]:
    """Returns the usual terms that cover these, and at least two."""
    first = max(place for place, term in enumerate(_TERMS[:-1]) if term <= min(days))
    last = next((place for place in range(first + 1, len(_TERMS)) if _TERMS[place] >= max(days)), len(_TERMS) - 1)
    return _TERMS[first : last + 1]


def _name_term(days: int) -> str:
    if days < _YEAR:
        return f"{days} d"
    return _("%(years)s y") % {"years": days // _YEAR}
