"""An auction's dates: what is allowed, the notice rule, and where a suspension moves them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta

from apps.core.calendar import MEXICO_CITY, BankCalendar, at, day_of, end_of, local_text
from apps.core.refusals import Problem, Refusal
from apps.core.refusals import translatable as _
from apps.notes.rules.terms import LONGEST_TERM

SHORTEST_WINDOW = timedelta(minutes=1)
LONGEST_WINDOW = timedelta(hours=24)
CLOSING_REMINDER = timedelta(minutes=15)
TO_DECIDE = timedelta(hours=2)
TO_TELL_OF_AN_OUTAGE = timedelta(minutes=30)
# Lets "open it now" survive the time that it takes to press the button.
OPENING_GRACE = timedelta(minutes=5)


@dataclass(frozen=True)
class Schedule:
    opens_at: datetime
    closes_at: datetime
    issue_date: date
    settlement_date: date
    maturity_date: date

    @property
    def days(self) -> int:
        return (self.maturity_date - self.issue_date).days

    @property
    def lapses_at(self) -> datetime:
        """From here the issuer's silence has made it void, unless an outage is open."""
        return self.closes_at + TO_DECIDE

    @property
    def auction_date(self) -> date:
        return day_of(self.opens_at)

    @property
    def closing_date(self) -> date:
        return day_of(self.closes_at - timedelta(microseconds=1))


def notice_deadline(issue_date: date, calendar: BankCalendar) -> datetime:
    return at(calendar.shift(issue_date, -2), 11, 30)


def problems(
    schedule: Schedule, calendar: BankCalendar, *, is_rehearsal: bool, is_reopening: bool = False
) -> Iterator[Problem]:
    if not SHORTEST_WINDOW <= schedule.closes_at - schedule.opens_at <= LONGEST_WINDOW:
        yield Problem(
            "window_invalid", _("The close must be from 1 minute to 24 hours after the opening."), "closes_at"
        )
    if not 1 <= schedule.days <= LONGEST_TERM:
        yield Problem("term_invalid", _("The term is from 1 day to 50 years."), "days")
    if schedule.issue_date < schedule.closing_date:
        yield Problem("issue_before_auction", _("The issue date cannot be before the auction."), "issue_date")
    if not schedule.issue_date <= schedule.settlement_date < schedule.maturity_date:
        message = _("Settlement is on or after the issue date, and before maturity.")
        yield Problem("settlement_invalid", message, "settlement_date")
    days = {
        "opens_at": schedule.auction_date,
        "issue_date": schedule.issue_date,
        "settlement_date": schedule.settlement_date,
    }
    if not is_reopening:
        days["days"] = schedule.maturity_date
    for attr, day in days.items():
        if not is_rehearsal and not calendar.is_business_day(day):
            message = _("This falls on %(day)s, which is not a business day. The next one is %(next)s.")
            yield Problem("not_a_business_day", message, attr, {"day": day, "next": calendar.shift(day, 1)})


def lateness(schedule: Schedule, calendar: BankCalendar, *, now: datetime, is_rehearsal: bool) -> Iterator[Problem]:
    """Says why it is too late to publish."""
    if schedule.closes_at <= now or (not is_rehearsal and schedule.opens_at < now - OPENING_GRACE):
        yield Problem("window_passed", _("The window has already begun. Move it to a later time."), "opens_at")
    if not is_rehearsal and now > (deadline := notice_deadline(schedule.issue_date, calendar)):
        message = _(
            "It had to be published by %(deadline)s, two business days before the issue date. "
            "The earliest issue date is now %(earliest)s."
        )
        params = {"deadline": local_text(deadline)[:-3], "earliest": earliest_issue_date(now, calendar)}
        yield Problem("notice_too_short", message, "issue_date", params)


def earliest_issue_date(now: datetime, calendar: BankCalendar) -> date:
    day = calendar.shift(day_of(now), 2)
    return day if now <= notice_deadline(day, calendar) else calendar.shift(day, 1)


def outage_deadline(schedule: Schedule, calendar: BankCalendar) -> datetime:
    """Returns when the issuer must have suspended or cancelled, after an outage that outlasts the two hours."""
    return end_of(calendar.shift(schedule.closing_date, 1))


def is_same_closing_day(first: datetime, second: datetime) -> bool:
    """A window that closes at midnight belongs to the day that ends then."""
    last_instant = timedelta(microseconds=1)
    return day_of(first - last_instant) == day_of(second - last_instant)


def check_extension(schedule: Schedule, closes_at: datetime) -> None:
    if closes_at <= schedule.closes_at:
        message = _("The new close must be later than the present one, %(closes)s.")
        raise Refusal("close_not_later", message, attr="closes_at", closes=local_text(schedule.closes_at))
    if not is_same_closing_day(schedule.closes_at, closes_at):
        raise Refusal("close_on_other_day", _("A window is extended only within the same day."), attr="closes_at")
    if closes_at - schedule.opens_at > LONGEST_WINDOW:
        raise Refusal(
            "window_invalid", _("The close must be from 1 minute to 24 hours after the opening."), attr="closes_at"
        )


def suspended(schedule: Schedule, calendar: BankCalendar, *, now: datetime) -> Schedule:
    """Returns the same hours on the next business day. The maturity stays, so the term may shorten."""
    day = calendar.shift(schedule.auction_date, 1)
    opens_at = datetime.combine(day, schedule.opens_at.astimezone(MEXICO_CITY).timetz())
    if opens_at <= now:
        opens_at = datetime.combine(calendar.shift(day_of(now), 1), opens_at.timetz())
    moved = replace(schedule, opens_at=opens_at, closes_at=opens_at + (schedule.closes_at - schedule.opens_at))
    return postponed(moved, calendar.shift(moved.closing_date - timedelta(days=1), 1))


def postponed(schedule: Schedule, first: date) -> Schedule:
    """Returns it with no issue or settlement date before this day."""
    moved = replace(
        schedule, issue_date=max(schedule.issue_date, first), settlement_date=max(schedule.settlement_date, first)
    )
    if moved.settlement_date >= moved.maturity_date:
        raise Refusal("no_term_left", _("Suspending would leave no term before maturity. Continue or cancel instead."))
    return moved
