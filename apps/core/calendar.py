"""Mexico's bank calendar and local time."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from functools import cache
from zoneinfo import ZoneInfo

MEXICO_CITY = ZoneInfo("America/Mexico_City")
# Dates outside these years are slips of the finger, and the holiday tables end there.
FIRST_DAY = date(2001, 1, 1)
LAST_DAY = date(2098, 12, 31)


def at(day: date, hour: int, minute: int = 0) -> datetime:
    return datetime.combine(day, time(hour, minute), MEXICO_CITY)


def end_of(day: date) -> datetime:
    return at(day + timedelta(days=1), 0)


def day_of(moment: datetime) -> date:
    return moment.astimezone(MEXICO_CITY).date()


def local_text(moment: datetime) -> str:
    return f"{moment.astimezone(MEXICO_CITY):%Y-%m-%d %H:%M:%S}"


def late_text(moment: datetime) -> str:
    """To the millisecond and rounded up, so that what missed a deadline never looks on time."""
    later = (moment + timedelta(microseconds=999)).astimezone(MEXICO_CITY)
    return f"{later:%Y-%m-%d %H:%M:%S.%f}"[:-3]


@cache
def bank_holidays(year: int, language: str = "es") -> dict[date, str]:
    import holidays  # Slow to import, and `cebur replay` needs only the time zone.

    # The country's calendar, holidays.MX, lacks Holy Week, 2 November and 12 December.
    return dict(holidays.financial_holidays("XMEX", years=year, language=language))


@dataclass(frozen=True)
class BankCalendar:
    overrides: Mapping[date, bool] = field(default_factory=dict)
    # Many notes ask about the same days.
    _shifted: dict[tuple[date, int], date] = field(default_factory=dict, init=False, repr=False, compare=False)

    def is_business_day(self, day: date) -> bool:
        return self.overrides.get(day, day.weekday() < 5 and day not in bank_holidays(day.year))

    def following(self, day: date) -> date:
        """The day itself, or the next business day."""
        return day if self.is_business_day(day) else self.shift(day, 1)

    def preceding(self, day: date) -> date:
        """The day itself, or the business day before."""
        return day if self.is_business_day(day) else self.shift(day, -1)

    def shift(self, day: date, business_days: int) -> date:
        if (day, business_days) not in self._shifted:
            self._shifted[day, business_days] = self._walk(day, business_days)
        return self._shifted[day, business_days]

    def _walk(self, day: date, business_days: int) -> date:
        step = timedelta(days=1 if business_days > 0 else -1)
        for _ in range(abs(business_days)):
            day += step
            while not self.is_business_day(day):
                day += step
        return day
