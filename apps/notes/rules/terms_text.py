"""A note's terms as JSON: how they are stored, and how a user's file gives them."""

import re
from collections.abc import Callable, Mapping
from dataclasses import fields
from datetime import date
from decimal import Decimal
from typing import Any

from apps.core.refusals import Problem, Refusal, refuse_any
from apps.core.refusals import translatable as _
from apps.notes.rules.terms import MOST_PERIODS, Premium, Repayment, Terms, find_problems

_DECIMAL = re.compile(r"[-+]?([0-9]{1,12}(\.[0-9]{0,20})?|\.[0-9]{1,20})")


def write_terms(terms: Terms) -> dict[str, Any]:
    """Returns every term, with decimals and dates as strings."""
    return {term.name: _write(getattr(terms, term.name)) for term in fields(terms)}


def _write(value: Any) -> Any:
    if isinstance(value, Repayment | Premium):
        return {name: _write(part) for name, part in value._asdict().items()}
    if isinstance(value, tuple):
        return [_write(row) for row in value]
    if isinstance(value, Decimal):
        return f"{value:f}"
    return value.isoformat() if isinstance(value, date) else value


def restore_terms(stored: Mapping[str, Any]) -> Terms:
    """Reads what `write_terms` wrote, without judging it by today's limits."""
    return Terms.with_defaults(**_read_each(stored))


def read_terms(given: object) -> Terms:
    """Reads a user's terms, and refuses them with each problem under its term's name.

    A JSON number must have been parsed as a Decimal or an int, never as a float.
    """
    if not isinstance(given, Mapping):
        raise Refusal("not_terms", _("The terms are a JSON object, with at least issue_date and days."))
    terms = Terms.with_defaults(**_read_each(given))
    refuse_any(find_problems(terms))
    return terms


def _read_each(given: Mapping[str, Any]) -> dict[str, Any]:
    read: dict[str, Any] = {}
    problems = [Problem("required", _("This term is missing."), name) for name in _REQUIRED if given.get(name) is None]
    for name, value in given.items():
        if name not in _READERS:
            problems.append(Problem("unknown_term", _("A note has no such term."), name))
        elif value is None:
            read[name] = None
        else:
            reader, wanted = _READERS[name]
            try:
                read[name] = reader(value)
            except (TypeError, ValueError):
                problems.append(Problem("invalid", wanted, name))
    refuse_any(problems)
    return read


def _read_decimal(value: object) -> Decimal:
    text = str(value).strip()
    if not isinstance(value, str | int | Decimal) or not _DECIMAL.fullmatch(text):
        raise ValueError(text)
    return Decimal(text)


def _read_whole(value: object) -> int:
    if type(value) is int and abs(value) < 10**12:
        return value
    number = _read_decimal(value)
    if number != int(number):
        raise ValueError(value)
    return int(number)


def _read_text(value: object) -> str:
    if not isinstance(value, str) or len(value) > 20 or not value.isprintable():
        raise ValueError(value)
    return value


def _read_truth(value: object) -> bool:
    if not isinstance(value, bool):
        raise TypeError(value)
    return value


def _read_rows(value: object, *names: str) -> list[list[Any]]:
    if not isinstance(value, list) or len(value) > MOST_PERIODS:
        raise TypeError(value)
    if not all(isinstance(row, Mapping) and set(row) == set(names) for row in value):
        raise ValueError(value)
    return [[row[name] for name in names] for row in value]


def _read_repayments(value: object) -> tuple[Repayment, ...]:
    rows = _read_rows(value, *Repayment._fields)
    return tuple(sorted(Repayment(_read_whole(period), _read_decimal(percent)) for period, percent in rows))


def _read_premiums(value: object) -> tuple[Premium, ...]:
    rows = _read_rows(value, *Premium._fields)
    return tuple(Premium(date.fromisoformat(since), _read_decimal(percent)) for since, percent in rows)


_A_DECIMAL = (_read_decimal, _('Write a number, such as "7.25".'))
_A_WHOLE = (_read_whole, _("Write a whole number."))
_A_WORD = (_read_text, _("Write one of this term's values, in quotes."))
_REQUIRED = ("issue_date", "days")
_READERS: dict[str, tuple[Callable[[Any], Any], str]] = {
    "issue_date": (date.fromisoformat, _("Write a date, such as 2026-12-31.")),
    "days": _A_WHOLE,
    "currency": _A_WORD,
    "face_value": _A_DECIMAL,
    "basis": _A_WORD,
    "coupon_days": _A_WHOLE,
    "rate": _A_DECIMAL,
    "reference": _A_WORD,
    "fixing": _A_WORD,
    "lookback": _A_WHOLE,
    "compounding": _A_WORD,
    "rate_decimals": _A_WHOLE,
    "accrual": _A_WORD,
    "quoting": _A_WORD,
    "amortisation": (_read_repayments, _('Write a list, such as [{"period": 12, "percent": "25"}].')),
    "call_premiums": (_read_premiums, _('Write a list, such as [{"since": "2028-01-13", "percent": "1.5"}].')),
    "call_notice_days": _A_WHOLE,
    "default_margin": _A_DECIMAL,
    "rounds_accrued": (_read_truth, _("Write true or false.")),
}
