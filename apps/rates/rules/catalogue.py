"""What each series is. These come built in, and the operator adds others."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from apps.core.calendar import BankCalendar
from apps.rates.rules.market import UDI, Series

RATE_PLACES = 4
FIGURE_PLACES = 6


@dataclass(frozen=True)
class Definition:
    """A rate is in percent a year, quoted for `term_days`. Any other series is in pesos, and is no note's reference."""

    code: str
    name: str
    sie_id: str = ""
    is_rate: bool = True
    places: int = RATE_PLACES
    term_days: int = 28
    is_weekly: bool = False
    # How many days a weekly series may go without a value before that counts as a gap.
    longest_wait: int = 7
    has_holiday_values: bool = False
    days_ahead: int = 0

    def __str__(self) -> str:
        return self.name

    def is_published_on(self, day: date, calendar: BankCalendar) -> bool:
        return self.has_holiday_values or calendar.is_business_day(day)

    def with_values(self, values: Mapping[date, Decimal], *, open_from: date = date.max) -> Series:
        """Returns the series as the model of a note reads it."""
        return Series(
            self.code, values, label=self.name, is_weekly=self.is_weekly, term_days=self.term_days, open_from=open_from
        )


Catalogue = Mapping[str, Definition]

BUILT_IN: Catalogue = {
    series.code: series
    for series in (
        Definition("tiie_fondeo", "TIIE de Fondeo", "SF331451"),
        Definition("tiie_28", "TIIE 28", "SF43783"),
        Definition("cetes", "CETES", "SF43936", is_weekly=True),
        Definition("cetes_91", "CETES 91", "SF43939", term_days=91, is_weekly=True),
        Definition("cetes_182", "CETES 182", "SF43942", term_days=182, is_weekly=True),
        # It is not on offer at every weekly auction.
        Definition("cetes_364", "CETES 364", "SF43945", term_days=364, is_weekly=True, longest_wait=35),
        Definition(UDI, "UDI", "SP68257", is_rate=False, places=FIGURE_PLACES, has_holiday_values=True, days_ahead=31),
        Definition("fix", "FIX", "SF43718", is_rate=False),
    )
}
