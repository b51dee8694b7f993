"""The calculator's answers as JSON, which the commands and the API share. Decimals are strings."""

from decimal import Decimal
from typing import Any

from apps.core.money import has_places, scaled
from apps.notes.rules.pricing import Pricer, Quote
from apps.notes.rules.statement import Line


def describe_line(line: Line) -> dict[str, Any]:
    period = line.payment.period
    return {
        "starts": period.starts.isoformat(),
        "ends": period.ends.isoformat(),
        "paid_on": period.paid_on.isoformat(),
        "days": period.days,
        "rate": _write(line.payment.fixing.rate, 4),
        "interest": _write(line.interest, 2),
        "principal": _write(line.principal, 2),
        "withheld": _write(line.withheld, 2),
        "missing": [day.isoformat() for day in line.missing],
    }


def describe_quote(pricer: Pricer, quote: Quote, titles: int) -> dict[str, Any]:
    """A note in UDIs has a price without the day's UDI, but no cash."""
    cash = None
    if pricer.note.find_unit(pricer.settles_on) is not None:
        cash = scaled(pricer.find_cash(titles, quote.clean), 2)
    answer = {
        "clean": _write(quote.clean, 6),
        "accrued": _write(quote.accrued, 6),
        "spread" if pricer.is_by_spread else "yield": _write(quote.rate, 4),
    }
    if quote.discount_rate is not None:
        answer["discount_rate"] = _write(quote.discount_rate, 4)
    return answer | {"cash": _write(cash, 2)}


def _write(figure: Decimal | None, places: int) -> str | None:
    """Gives at least so many decimals, and never rounds."""
    if figure is None:
        return None
    return f"{figure:.{places}f}" if has_places(figure, places) else f"{figure.normalize():f}"
