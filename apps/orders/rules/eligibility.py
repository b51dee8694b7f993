"""Who may instruct the desk."""

from decimal import Decimal
from typing import NamedTuple

from apps.core.refusals import translatable as _

BY_KIND = ("qualified", "institutional", "foreign", "fund_manager")
LARGE = 20_000_000
INVESTED = 1_500_000
INCOME = 500_000
TRADED = 1_250_000


class Standing(NamedTuple):
    """Amounts are pesos: a year's average investments, two years' income, and twelve months' trading here."""

    kind: str
    investments: Decimal
    incomes: tuple[Decimal, Decimal]
    traded: Decimal
    has_tools: bool
    has_declared: bool


def shortfall(client: Standing, udi: Decimal | None) -> str:
    """Why the client is not eligible, or nothing if it is."""
    if client.kind in BY_KIND:
        return ""
    if udi is None:
        return _("No value of the UDI is on record.")
    if client.investments < LARGE * udi:
        if client.investments < INVESTED * udi and min(client.incomes) < INCOME * udi:
            return _("Investments are under 1,500,000 UDI, and income under 500,000 UDI in one of the last two years.")
        if client.traded < TRADED * udi:
            return _("Trading here in the last twelve months is under 1,250,000 UDI.")
    if not client.has_tools:
        return _("The client has no means to follow its instructions.")
    return "" if client.has_declared else _("The client has not signed the declaration.")
