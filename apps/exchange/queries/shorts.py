"""Short sales, by whose account they were for (5.051). A member sees only its own."""

from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from django.db.models import Count, F, Sum
from django.db.models.functions import TruncDate
from django.http import Http404

from apps.core.calendar import MEXICO_CITY, at, end_of
from apps.core.money import rounded
from apps.exchange.models import Trade
from apps.exchange.queries.market import WATCHERS
from apps.participants.models import SUPERVISORS, User


class ShortSales(NamedTuple):
    day: date
    venue: str
    symbol: str
    member: str
    short_for: str
    trades: int
    qty: int
    value: Decimal


def report(user: User, first: date, last: date) -> list[ShortSales]:
    """The latest day first, without cancelled trades."""
    if user.role not in WATCHERS:
        raise Http404
    rows = Trade.objects.filter(at__gte=at(first, 0), at__lt=end_of(last), cancellation=None).exclude(short_for="")
    rows = rows if user.role in SUPERVISORS else rows.filter(seller=user.organisation_id)
    by = ("listing__venue__code", "listing__symbol", "seller__name", "short_for")
    groups = rows.annotate(day=TruncDate("at", tzinfo=MEXICO_CITY)).values_list("day", *by)
    sums = groups.annotate(count=Count("id"), titles=Sum("qty"), worth=Sum(F("qty") * F("price")))
    return [
        ShortSales._make((*named, int(qty), rounded(Fraction(value), 2)))
        for *named, qty, value in sums.order_by("-day", *by)
    ]
