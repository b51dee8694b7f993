"""How fetching from Banco de México is going, which is for the desk and the operator."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.conf import settings
from django.db.models import F, OuterRef, Q, QuerySet, Subquery

from apps.participants.access import require
from apps.participants.models import User
from apps.rates.models import Fetcher, HeldValue, ReferenceRate


@dataclass(frozen=True)
class Waiting:
    """A held value, beside the one that is stored for its day."""

    id: int
    reference: str
    day: date
    rate: Decimal
    stored: Decimal | None


@dataclass(frozen=True)
class Status:
    is_on: bool
    fetcher: Fetcher | None
    waiting: list[Waiting]


def is_fetching_on() -> bool:
    return bool(settings.BANXICO_TOKEN)


def read_status(user: User) -> Status:
    require(user.is_desk)
    waiting = _list_undecided().values_list("id", "reference", "day", "rate", "stored")
    return Status(is_fetching_on(), Fetcher.objects.first(), [Waiting(*row) for row in waiting])


def _list_undecided() -> QuerySet[Any]:
    same_day = ReferenceRate.objects.filter(reference=OuterRef("reference"), day=OuterRef("day")).order_by("-id")
    held = HeldValue.objects.filter(is_dismissed=False).annotate(stored=Subquery(same_day.values("rate")[:1]))
    return held.filter(Q(stored=None) | ~Q(stored=F("rate"))).order_by("reference", "day")
