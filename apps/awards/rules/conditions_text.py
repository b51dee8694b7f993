"""The conditions of a price by coupons as JSON: how a result stores them, and a record states them."""

from datetime import date
from decimal import Decimal

from apps.core.signing import Document
from apps.notes.rules.conditions import Conditions
from apps.notes.rules.periods import Paid
from apps.notes.rules.terms import LONGEST_TERM, MOST_PERIODS, Terms
from apps.rates.rules.market import Value


def write_conditions(conditions: Conditions) -> Document:
    """Returns all but the note's terms and the settlement date, which the convocatoria gives."""
    return {
        "holidays": [str(day) for day in conditions.holidays],
        "open_weekend_days": [str(day) for day in conditions.open_weekend_days],
        "paid": [
            {"starts": str(one.starts), "ends": str(one.ends), "paid_on": str(one.paid_on), "rate": f"{one.rate:f}"}
            for one in conditions.paid
        ],
        "known_until": str(conditions.known_until),
        "values": {str(day): f"{figure:f}" for day, figure in conditions.values},
        "is_weekly": conditions.is_weekly,
        "term_days": conditions.term_days,
    }


def read_conditions(written: Document, terms: Terms, *, settles_on: date, is_reopening: bool) -> Conditions:
    """Reads what `write_conditions` wrote. It raises `ValueError` for what could make the arithmetic run for ever."""
    is_bounded = 1 <= terms.days <= LONGEST_TERM and 1 <= terms.period_count <= MOST_PERIODS
    if not (is_bounded and terms.lookback in range(6) and terms.rate_decimals in range(7)):
        raise ValueError("note")
    if written["term_days"] not in range(1, LONGEST_TERM) or len(written["holidays"]) > terms.days + 61:
        raise ValueError("pricing")
    day = date.fromisoformat
    paid = [
        Paid(day(one["starts"]), day(one["ends"]), day(one["paid_on"]), read_figure(one["rate"]))
        for one in written["paid"]
    ]
    if not all(terms.issue_date < one.ends <= settles_on for one in paid):
        raise ValueError("paid")
    return Conditions(
        terms=terms,
        settles_on=settles_on,
        is_reopening=is_reopening,
        holidays=tuple(map(day, written["holidays"])),
        open_weekend_days=tuple(map(day, written["open_weekend_days"])),
        paid=tuple(paid),
        known_until=day(written["known_until"]),
        values=tuple(Value(day(text), read_figure(figure)) for text, figure in written["values"].items()),
        is_weekly=bool(written["is_weekly"]),
        term_days=written["term_days"],
    )


def read_figure(text: str) -> Decimal:
    """Reads a figure. It is bounded, so that a hostile exponent cannot make the arithmetic run for ever."""
    if len(text) > 30 or not text.lstrip("-").replace(".", "", 1).isdecimal():
        raise ValueError(text[:30])
    return Decimal(text)
