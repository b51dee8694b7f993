"""A venue's day, and how its parameters combine with an instrument's."""

from collections.abc import Mapping
from datetime import datetime, time, timedelta
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from msgspec.structs import asdict

from apps.core.calendar import BankCalendar, day_of, end_of
from apps.exchange.engine.commands import Session, Stage
from apps.exchange.engine.parameters import Rules

# On a venue each member must be enabled to sell short, which a bare replay does not ask for.
_VENUE = {"short_sales": "enabled"}
_BY_KIND = {"cebur": {"tick": "0.0001", "small_tick": "0.0001"}}


class Hours(NamedTuple):
    time_zone: str = "America/New_York"
    opens: time = time(9, 30)
    closes: time = time(16)
    preopen_minutes: int = 30
    after_close_minutes: int = 10
    is_always_open: bool = False


def session_at(now: datetime, hours: Hours, calendar: BankCalendar) -> Session:
    """A venue that is always open closes and reopens at midnight in Mexico City."""
    if hours.is_always_open:
        midnight = end_of(day_of(now)).isoformat()
        return Session("continuous", midnight, midnight)
    zone = ZoneInfo(hours.time_zone)
    day = now.astimezone(zone).date()
    opens, closes = (datetime.combine(day, hour, zone) for hour in (hours.opens, hours.closes))
    ends = closes + timedelta(minutes=hours.after_close_minutes)
    if not (calendar.is_business_day(day) and opens - timedelta(minutes=hours.preopen_minutes) <= now < ends):
        return Session("closed")
    stage: Stage = "preopen" if now < opens else "continuous" if now < closes else "after_close"
    return Session(stage, closes.isoformat(), ends.isoformat())


def rules_of(venue: Mapping[str, Any], kind: str = "", listing: Mapping[str, Any] | None = None) -> Rules:
    return Rules({**_VENUE, **venue, **_BY_KIND.get(kind, {}), **(listing or {})})


def spelt_out(rules: Rules) -> dict[str, Any]:
    """The journal gets every parameter, so that a later change of a default cannot change a replay."""
    return asdict(rules.given)
