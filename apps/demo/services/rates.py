"""Fictional rates and UDIs: a year of them, and then each day's, since a demo has no desk to keep them current."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal

from apps.core import clock
from apps.core.calendar import BankCalendar
from apps.core.queries import bank_calendar
from apps.demo.services import stage
from apps.rates.queries.values import latest_reference
from apps.rates.rules.market import UDI
from apps.rates.services.values import publish_values

HISTORY = timedelta(days=380)
UDI_AHEAD = timedelta(days=10)
THURSDAY = 3
# Points over the overnight rate.
_DAILY = {"tiie_fondeo": "0", "tiie_28": "0.2531"}
_WEEKLY = {"cetes": "-0.11", "cetes_91": "0.04", "cetes_182": "0.17", "cetes_364": "0.32"}
_UDI_TODAY = Decimal("8.650000")
_DAILY_INFLATION = Decimal("1.000105")


def find_level(day: date, today: date) -> Decimal:
    """Returns the policy rate, which has fallen by a quarter point every two months to reach 7.00."""
    return Decimal("7.00") + Decimal((today - day).days // 60) / 4


def _list_days(first: date, last: date) -> Iterator[date]:
    return (first + timedelta(days=step) for step in range((last - first).days + 1))


def _list_published_days(code: str, first: date, last: date, calendar: BankCalendar) -> list[date]:
    if code in _DAILY:
        return [day for day in _list_days(first, last) if calendar.is_business_day(day)]
    return [day for day in _list_days(first, last) if day.weekday() == THURSDAY]


def publish_history() -> None:
    today = clock.today()
    calendar = bank_calendar()
    desk = stage.user("mesa")
    for code, gap in (_DAILY | _WEEKLY).items():
        values = {}
        for day in _list_published_days(code, today - HISTORY, today, calendar):
            # The last days are level, so that the docs' examples come out the same.
            noise = Decimal(day.toordinal() * 7 % 5 - 2) / 100 if (today - day).days > 7 else 0
            values[day] = find_level(day, today) + Decimal(gap) + noise
        publish_values(by=desk, reference=code, values=values)
    _publish_udis(today - HISTORY, today + UDI_AHEAD, known_on=today, known=_UDI_TODAY)


def _publish_udis(first: date, last: date, *, known_on: date, known: Decimal) -> None:
    values = {day: round(known * _DAILY_INFLATION ** (day - known_on).days, 6) for day in _list_days(first, last)}
    publish_values(by=stage.user("mesa"), reference=UDI, values=values)


def keep_current() -> None:
    """Carries each series on from its latest value, and leaves alone every day that has one."""
    today = clock.today()
    udi = latest_reference(UDI, on=date.max)
    if udi and udi.day >= today + UDI_AHEAD:
        return
    calendar = bank_calendar()
    for code in _DAILY | _WEEKLY:
        if latest := latest_reference(code, on=today):
            days = _list_published_days(code, latest.day + timedelta(days=1), today, calendar)
            publish_values(by=stage.user("mesa"), reference=code, values=dict.fromkeys(days, latest.rate))
    if udi:
        _publish_udis(udi.day + timedelta(days=1), today + UDI_AHEAD, known_on=udi.day, known=udi.rate)
    else:
        _publish_udis(today, today + UDI_AHEAD, known_on=today, known=_UDI_TODAY)
