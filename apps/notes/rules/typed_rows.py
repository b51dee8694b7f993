"""A note's repayments and call premiums as people type or paste them: one a line, with its percent last."""

import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from itertools import groupby
from typing import TypeVar

from apps.core import dates, numbers
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.notes.rules.terms import MOST_PERIODS, Premium, Repayment

_LINE = re.compile(r"(?P<when>.+?)(?: ?[:;=] ?|,? )(?P<percent>[0-9]*[.,]?[0-9]+) ?%?")
_PERIODS = re.compile(r"(?P<first>[0-9]{1,4})(?: ?(?:-|a|to) ?(?P<last>[0-9]{1,4}))?")
Row = TypeVar("Row")


def read_repayments(text: str) -> tuple[Repayment, ...]:
    """Reads lines like `12: 25`. With `9-12: 25`, each of those periods repays 25%."""
    return tuple(sorted(_read_lines(text, _read_repayment, _("Write the period and then the percent, like 12: 25."))))


def read_premiums(text: str) -> tuple[Premium, ...]:
    """Reads lines like `13/01/2028: 1.5`."""
    wanted = _("Write the date and then the premium, like 13/01/2028: 1.5.")
    return tuple(sorted(_read_lines(text, _read_premium, wanted)))


def write_repayments(repayments: Iterable[Repayment]) -> str:
    return "\n".join(f"{periods}: {percent:f}" for periods, percent in group_repayments(repayments))


def write_premiums(premiums: Iterable[Premium]) -> str:
    return "\n".join(f"{premium.since:%d/%m/%Y}: {premium.percent:f}" for premium in premiums)


def group_repayments(repayments: Iterable[Repayment]) -> list[tuple[str, Decimal]]:
    """Returns each run of periods that repay the same percent, like ("9-12", 25)."""
    grouped = []
    # Along a run, a period's number and its place in the list rise together.
    for (_offset, percent), run in groupby(enumerate(repayments), lambda one: (one[1].period - one[0], one[1].percent)):
        periods = [repayment.period for _place, repayment in run]
        grouped.append((f"{periods[0]}-{periods[-1]}" if len(periods) > 1 else str(periods[0]), percent))
    return grouped


def _read_lines(text: str, read: Callable[[str, Decimal], list[Row]], wanted: str) -> list[Row]:
    rows: list[Row] = []
    for number, line in enumerate(text.splitlines(), 1):
        if not line.strip():
            continue
        parts = _LINE.fullmatch(numbers.tidy(line)) if len(line) <= 80 else None
        found = read(parts["when"], numbers.read_percent(parts["percent"])) if parts else []
        if not found:
            cause = Refusal("invalid", wanted).problems[0]
            message = _("Line %(line)s, “%(text)s”: %(cause)s")
            raise Refusal("invalid", message, line=number, text=line.strip()[:40], cause=cause)
        rows += found
        if len(rows) > MOST_PERIODS:
            raise Refusal("invalid", _("A note has at most 1,000 of these."))
    return rows


def _read_repayment(when: str, percent: Decimal) -> list[Repayment]:
    periods = _PERIODS.fullmatch(when)
    if periods is None:
        return []
    first = int(periods["first"])
    return [Repayment(period, percent) for period in range(first, int(periods["last"] or first) + 1)]


def _read_premium(when: str, percent: Decimal) -> list[Premium]:
    try:
        return [Premium(dates.read_day(when), percent)]
    except Refusal:
        return []
