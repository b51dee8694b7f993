"""What a reference rate may be."""

from datetime import date
from decimal import Decimal

from apps.core.money import has_places
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _


def check_rate(rate: Decimal) -> Decimal:
    if not (0 <= rate < 100 and has_places(rate, 4)):
        raise Refusal("rate_invalid", _("A reference rate is from 0 to below 100, with up to 4 decimals."), attr="rate")
    return round(rate, 4)


def check_day(day: date, today: date) -> date:
    if day > today:
        raise Refusal("day_in_future", _("A rate cannot be published for a future day."), attr="day")
    return day
