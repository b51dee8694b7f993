"""The values of the UDI that a convocatoria fixes. Once they are stored, no correction of the series moves them."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from apps.convocatorias.models import Auction
from apps.core import clock
from apps.core.refusals import Problem
from apps.core.refusals import translatable as _
from apps.rates.queries.values import latest_reference
from apps.rates.rules.market import UDI

NAMES = ("published_udi", "issue_udi", "settlement_udi")


def find_udi(day: date) -> Decimal | None:
    """Returns the day's own value. None is ever under one peso, and such a slip must not size an issue."""
    latest = latest_reference(UDI, on=day)
    return round(latest.rate, 6) if latest and latest.day == day and latest.rate >= 1 else None


def read_udis(auction: Auction) -> dict[str, Decimal | None]:
    """Returns those that it has, or that a draft would have if it were published now."""
    if auction.published_at or auction.currency != "UDI":
        return {name: getattr(auction, name) for name in NAMES}
    return {
        "published_udi": find_udi(clock.today()),
        "issue_udi": find_udi(auction.issue_date),
        "settlement_udi": find_udi(auction.settlement_date),
    }


def report_missing(days: dict[date, str | None]) -> Iterator[Problem]:
    """Yields a problem for each day that has no value. `days` gives the field that each is shown beside."""
    for day, attr in days.items():
        if find_udi(day) is None:
            message = _("The UDI of %(day)s is needed, and is not known yet. The control desk enters it.")
            yield Problem("no_udi", message, attr, {"day": day})
