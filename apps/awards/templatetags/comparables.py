from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django import template

from apps.awards.comparable_charts import plot_comparables
from apps.awards.queries.comparables import Comparables, Yield
from apps.convocatorias.wording import rate_heading
from apps.core import figures
from apps.notes.rules.arithmetic import round_half_up

register = template.Library()
register.filter(rate_heading)


@register.inclusion_tag("awards/comparables_chart.html")
def comparables_chart(comparables: Comparables, yields: Sequence[Yield], width: int, height: int) -> dict[str, Any]:
    chart = plot_comparables(comparables, yields or (), width=width, height=height)
    return {"comparables": comparables, "chart": chart}


@register.filter
def points(value: Decimal | None) -> str:
    """A yield, to the basis point."""
    return figures.rate(round_half_up(value, 2)) if isinstance(value, Decimal) else figures.NONE


@register.filter
def spread(value: Decimal | None) -> str:
    """A spread, to the basis point and with its sign."""
    if not isinstance(value, Decimal):
        return figures.NONE
    rounded = round_half_up(value, 2)
    return f"{'−' if rounded < 0 else '+'}{figures.rate(abs(rounded))}"
