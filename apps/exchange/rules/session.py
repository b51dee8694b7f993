"""A venue's day."""

from datetime import date, datetime, time, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

from apps.core.calendar import MEXICO_CITY, BankCalendar, at, day_of, end_of
from apps.exchange.engine.commands import Session, Stage


class Hours(NamedTuple):
    time_zone: str = "America/New_York"
    opens: time = time(9, 30)
    closes: time = time(16)
    preopen_minutes: int = 30
    after_close_minutes: int = 10
    is_always_open: bool = False


class Special(NamedTuple):
    """One day's own hours, in Mexico City."""

    opens: time | None = None
    closes: time | None = None


class Bell(NamedTuple):
    starts: datetime
    opens: datetime
    closes: datetime
    ends: datetime


def bell(day: date, hours: Hours, special: Special) -> Bell:
    """A venue that is always open closes and reopens at midnight in Mexico City.

    A deferred opening lengthens the pre-opening, so that the orders already in it stay.
    """
    if hours.is_always_open:
        usual = [at(day, 0), end_of(day)]
        before = timedelta()
        after = timedelta()
    else:
        usual = [datetime.combine(day, hour, ZoneInfo(hours.time_zone)) for hour in (hours.opens, hours.closes)]
        before = timedelta(minutes=hours.preopen_minutes)
        after = timedelta(minutes=hours.after_close_minutes)
    opens, closes = (
        datetime.combine(day, own, MEXICO_CITY) if own else one for own, one in zip(special, usual, strict=True)
    )
    return Bell(min(opens, usual[0]) - before, opens, closes, closes + after)


def session_day(now: datetime, hours: Hours) -> date:
    return day_of(now) if hours.is_always_open else now.astimezone(ZoneInfo(hours.time_zone)).date()


def session_at(now: datetime, hours: Hours, calendar: BankCalendar, special: Special | None = None) -> Session:
    starts, opens, closes, ends = bell(day := session_day(now, hours), hours, special or Special())
    if not ((hours.is_always_open or calendar.is_business_day(day)) and starts <= now < ends):
        return Session("closed")
    stage: Stage = "preopen" if now < opens else "continuous" if now < closes else "after_close"
    return Session(stage, closes.isoformat(), ends.isoformat())
