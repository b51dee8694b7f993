"""What the leads tell investors about a tranche, and when a book may close."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from apps.convocatorias.rules.schedule import SHORTEST_WINDOW
from apps.convocatorias.rules.terms import amount_problems, rate_problems
from apps.core.calendar import BankCalendar, day_of
from apps.core.fingerprints import hashed_as
from apps.core.money import face_of, scaled, titles_of, units, whole_in
from apps.core.refusals import Problem, refuse_any
from apps.core.refusals import translatable as _

MOST_TRANCHES = 6
MOST_NOTICE_DAYS = 30
LONGEST_BOOK = timedelta(days=60)


class Guidance(NamedTuple):
    tranche: int
    titles: int
    low_bp: int
    high_bp: int

    @property
    def size(self) -> Decimal:
        return face_of(self.titles)

    @property
    def low(self) -> Decimal:
        return scaled(self.low_bp, 2)

    @property
    def high(self) -> Decimal:
        return scaled(self.high_bp, 2)


@hashed_as("BookTalk", "tranche low high size")
class Talk(NamedTuple):
    """Guidance as it was typed. With no `high` it is one rate. What is None otherwise stays as it was."""

    tranche: int
    low: Decimal | None = None
    high: Decimal | None = None
    size: Decimal | None = None


def read_guidance(talk: Talk, before: Guidance, *, maximum: Decimal, unit: str, is_spread: bool) -> Guidance:
    size = before.size if talk.size is None else talk.size
    problems = [
        *amount_problems(size, "size", unit),
        *rate_problems(talk.low, "low", is_spread=is_spread),
        *rate_problems(talk.high, "high", is_spread=is_spread),
    ]
    if size > maximum:
        message = _("The size cannot exceed the tranche's maximum, %(maximum)s.")
        problems.append(Problem("above_maximum", message, "size", {"maximum": whole_in(maximum, unit)}))
    if talk.high is not None and (talk.low is None or talk.high < talk.low):
        problems.append(Problem("range_invalid", _("A range goes from its lower rate to its higher one."), "high"))
    refuse_any(problem.under(f"tranches.{talk.tranche}") for problem in problems)
    if talk.low is None:
        return before._replace(titles=titles_of(size))
    high = talk.low if talk.high is None else talk.high
    return Guidance(before.tranche, titles_of(size), units(talk.low, 2), units(high, 2))


def check_close(
    closes_at: datetime, *, opens_at: datetime, lapses_at: datetime, first_day: date, now: datetime
) -> Iterator[Problem]:
    """`first_day` is the first on which the notice period lets it close."""
    if closes_at < max(opens_at, now) + SHORTEST_WINDOW or closes_at > opens_at + LONGEST_BOOK:
        message = _("The close is at least a minute away, and from 1 minute to 60 days after the opening.")
        yield Problem("window_invalid", message, "closes_at")
    elif closes_at >= lapses_at:
        yield Problem("close_after_issue", _("The book must close by the first issue date."), "closes_at")
    elif day_of(closes_at) < first_day:
        message = _("With its notice period, the book cannot close before %(day)s.")
        yield Problem("notice_too_short", message, "closes_at", {"day": first_day})


def find_first_closing_day(launched_at: datetime, notice_days: int, calendar: BankCalendar) -> date:
    day = day_of(launched_at)
    return calendar.shift(day, notice_days) if notice_days else day
