"""One way to show each kind of figure, on pages, in PDFs and in e-mail."""

from datetime import date, datetime, timedelta
from decimal import Decimal

from django.utils import dateformat
from django.utils.translation import get_language

from apps.core import money
from apps.core.calendar import MEXICO_CITY, at, day_of
from apps.core.words import pesos_in_words, udis_in_words

NONE = "—"


def pesos(value: Decimal | int | None) -> str:
    return money.pesos(value) if isinstance(value, Decimal | int) else NONE


def amount_in(value: Decimal | int | None, unit: str) -> str:
    return money.amount_in(value, unit) if isinstance(value, Decimal | int) else NONE


def whole_in(value: Decimal | int | None, unit: str) -> str:
    return money.whole_in(value, unit) if isinstance(value, Decimal | int) else NONE


def whole(value: Decimal | int | None) -> str:
    """Counts and nominal amounts. Centavos are shown if there are any."""
    if not isinstance(value, Decimal | int):
        return NONE
    return f"{int(value):,}" if value == int(value) else f"{value:,.2f}"


def cash(value: Decimal | None) -> str:
    return f"{value:,.2f}" if isinstance(value, Decimal) else NONE


def centavos(value: int) -> str:
    return cash(money.scaled(value, 2))


def held(value: int, security: object) -> str:
    """Titles of a security, or with none centavos."""
    return whole(value) if security else centavos(value)


def rate(value: Decimal | None) -> str:
    """Also a share's price, which may run into the thousands."""
    return money.rate_text(value, separator=",") if isinstance(value, Decimal) else NONE


def rate_over(reference: str, value: Decimal | None) -> str:
    """A spread over the named reference, or with none a fixed rate."""
    if not reference or value is None:
        return f"{rate(value)}%"
    return f"{reference} {'−' if value < 0 else '+'} {rate(abs(value))}%"


def price(value: Decimal | None, places: int) -> str:
    return f"{value:,.{places}f}" if isinstance(value, Decimal) else NONE


def in_words(value: Decimal, unit: str = "MXN") -> str:
    spell = pesos_in_words if unit == "MXN" else udis_in_words
    return spell(value, get_language() or "es")


def day(value: date | None) -> str:
    if not isinstance(value, date):
        return NONE
    local = value.astimezone(MEXICO_CITY) if isinstance(value, datetime) else value
    return dateformat.format(local, "j b Y" if (get_language() or "es").startswith("es") else "j M Y")


def month(value: date) -> str:
    return day(value).partition(" ")[2]


def hour(value: datetime | None) -> str:
    return f"{value.astimezone(MEXICO_CITY):%H:%M:%S}".removesuffix(":00") if isinstance(value, datetime) else NONE


def moment(value: datetime | None) -> str:
    return f"{day(value)}, {value.astimezone(MEXICO_CITY):%H:%M}" if isinstance(value, datetime) else NONE


def deadline(value: datetime) -> str:
    """The end of a day reads as 23:59 of that day."""
    return moment(value - timedelta(minutes=1) if value == at(day_of(value), 0) else value)


def stamp(value: datetime) -> str:
    """To the millisecond, cut and never rounded up, so a bid on time never looks late."""
    return f"{value.astimezone(MEXICO_CITY):%H:%M:%S.%f}"[:-3]


def millis(value: datetime) -> str:
    return str(int(value.timestamp() * 1000))
