"""What a contract holds, and what it can trade with."""

from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from apps.core.calendar import day_of
from apps.core.queries import bank_calendar
from apps.custody.models import Balance, Security
from apps.custody.queries.power import power
from apps.exchange.models import Listing
from apps.orders.models import Contract


class Position(NamedTuple):
    """`net` counts trades that are yet to settle, and `free` is what a new order may use.

    Borrowed titles are owed back, so they are in neither, and only a short sale may use them.
    """

    security: Security | None
    settled: int
    net: int
    free: int
    last: Decimal | None
    borrowed: int = 0
    free_to_short: int = 0

    @property
    def worth(self) -> Decimal | None:
        return round(self.net * self.last, 2) if self.last else None


def positions(contract: Contract, now: datetime) -> list[Position]:
    """Cash first."""
    settles_on = bank_calendar().shift(day_of(now), 1)
    rows = (
        Balance.objects.filter(account_id=contract.account_id).select_related("security").order_by("security__symbol")
    )
    found = [row for row in rows if row.total or row.due_in or row.due_out]
    books = Listing.objects.filter(security__in=[row.security_id for row in found], quote__isnull=False)
    by_volume = sorted(books.values_list("security", "quote__data"), key=lambda row: row[1]["volume"])
    last = {security_id: Decimal(quote["last"]) for security_id, quote in by_volume}

    def one(row: Balance) -> Position:
        has = power(contract.account_id, row.security_id, settles_on)
        net = row.total + row.due_in - row.due_out
        price = last.get(row.security_id or 0)
        return Position(row.security, row.total, net, has.to_use(), price, has.borrowed, has.to_use(is_short=True))

    cash = [one(row) for row in found if not row.security] or [Position(None, 0, 0, 0, None)]
    return [*cash, *(one(row) for row in found if row.security)]


def worth(held: list[Position]) -> Decimal:
    """Of its securities, at the last price."""
    return sum((one.worth or Decimal(0) for one in held if one.security), Decimal(0))
