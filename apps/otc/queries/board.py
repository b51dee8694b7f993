"""Every live note with its last price and its volume. It reads only what is public, so it is the same for everyone."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from django.db.models import Count, Q, QuerySet, Sum

from apps.awards.queries.comparables import CETES
from apps.awards.queries.history import TERMS
from apps.core.calendar import at, day_of
from apps.custody.models import Cebur
from apps.notes.rules.arithmetic import round_half_up
from apps.notes.rules.marks import Mark
from apps.notes.rules.pricing import YIELD_PLACES
from apps.notes.rules.ratings import UNRATED
from apps.otc.queries import people, prints
from apps.otc.queries.marks import find_marks
from apps.otc.queries.ratings import read_ratings
from apps.otc.queries.tape import list_published
from apps.participants.models import SUPERVISORS, Organisation, Role
from apps.rates.queries.recent import read_recent
from apps.rates.rules.catalogue import BUILT_IN

READERS = (*people.INSIDERS, *SUPERVISORS, Role.ADVISER, Role.CLIENT)
FIXED, FLOATING, REAL = KINDS = ("fixed", "floating", "real")
# The days over which volume is counted unless others are asked for, today included.
USUAL_DAYS = 30


class Wanted(NamedTuple):
    """`kind` is one of `KINDS`, and `term` one of the history's `TERMS`, counted from today."""

    search: str = ""
    symbol: str = ""
    issuer: int | None = None
    kind: str = ""
    term: str = ""
    rating_band: int | None = None
    days: int = USUAL_DAYS
    traded: bool = False


class Cetes(NamedTuple):
    days: int
    rate: Decimal
    day: date


class Volume(NamedTuple):
    trades: int = 0
    titles: int = 0


@dataclass(frozen=True)
class Line:
    cebur: Cebur
    rating: str
    rating_band: int
    mark: Mark | None
    counter: Volume
    exchange: Volume
    today: date
    curve: list[Cetes]

    @property
    def symbol(self) -> str:
        return self.cebur.security.symbol

    @property
    def issuer(self) -> str:
        security = self.cebur.security
        return security.issuer.name if security.issuer else security.name

    @property
    def kind(self) -> str:
        if self.cebur.terms.is_in_udis:
            return REAL
        return FLOATING if self.cebur.reference else FIXED

    @property
    def days(self) -> int:
        return (self.cebur.maturity_date - self.today).days

    @property
    def yield_rate(self) -> Decimal | None:
        return self.mark.yield_rate if self.mark else None

    @property
    def yield_order(self) -> tuple[bool, bool, Decimal]:
        """Sorts real yields apart from nominal ones."""
        return self.yield_rate is not None, self.kind != REAL, self.yield_rate or Decimal(0)

    @property
    def spread(self) -> Decimal | None:
        return self.mark.spread if self.mark else None

    @property
    def is_old(self) -> bool:
        return self.mark is not None and self.mark.is_too_old(self.today)

    @property
    def over_cetes(self) -> Decimal | None:
        """A real yield, or an old one, is not measured against today's nominal curve."""
        cetes = read_curve(self.curve, self.days)
        if cetes is None or self.kind == REAL or self.is_old or self.yield_rate is None:
            return None
        return round_half_up(self.yield_rate - cetes, YIELD_PLACES)

    @property
    def trades(self) -> int:
        return self.counter.trades + self.exchange.trades


def list_issuers() -> QuerySet[Organisation]:
    return Organisation.objects.filter(id__in=people.list_notes().values("security__issuer")).order_by("name", "id")


def load_curve(today: date) -> list[Cetes]:
    """Returns the CETES that have a recent value, the shortest first."""
    readings = read_recent(CETES, [today])[today].values()
    return sorted(Cetes(BUILT_IN[one.code].term_days, one.rate, one.day) for one in readings)


def read_curve(curve: list[Cetes], days: int) -> Decimal | None:
    """Joins the terms by straight lines. A shorter term takes the shortest's rate, and a longer one has none."""
    if curve and days <= curve[0].days:
        return curve[0].rate
    for near, far in pairwise(curve):
        if days <= far.days:
            return near.rate + (far.rate - near.rate) * (days - near.days) / (far.days - near.days)
    return None


def list_lines(wanted: Wanted, now: datetime) -> list[Line]:
    """Returns the notes that match, the first to mature first, in the same queries however many they are."""
    lines = _describe_notes(_choose_notes(wanted, day_of(now)), now, wanted.days)
    if wanted.kind:
        lines = [line for line in lines if line.kind == wanted.kind]
    if wanted.rating_band:
        lines = [line for line in lines if line.rating_band == wanted.rating_band]
    return [line for line in lines if line.trades] if wanted.traded else lines


def _choose_notes(wanted: Wanted, today: date) -> QuerySet[Cebur]:
    notes = people.list_notes().filter(maturity_date__gt=today)
    for word in wanted.search.split():
        notes = notes.filter(Q(security__symbol__icontains=word) | Q(security__issuer__name__icontains=word))
    if wanted.symbol:
        notes = notes.filter(security__symbol=prints.spell_symbol(wanted.symbol))
    if wanted.issuer:
        notes = notes.filter(security__issuer=wanted.issuer)
    if wanted.term:
        notes = notes.filter(maturity_date__range=[today + timedelta(days) for days in TERMS[wanted.term]])
    return notes


def _describe_notes(notes: QuerySet[Cebur], now: datetime, days: int) -> list[Line]:
    today = day_of(now)
    ceburs = list(notes.select_related("security__issuer").order_by("maturity_date", "security__symbol"))
    marks = find_marks([cebur.pk for cebur in ceburs], now)
    ratings = read_ratings([cebur.security.symbol for cebur in ceburs])
    counter, exchange = _count_volumes(at(today - timedelta(days=days - 1), 0), now)
    curve = load_curve(today)
    return [
        Line(
            cebur,
            *ratings.get(cebur.security.symbol, ("", UNRATED)),
            mark=marks.get(cebur.pk),
            counter=counter.get(cebur.pk, Volume()),
            exchange=exchange.get(cebur.pk, Volume()),
            today=today,
            curve=curve,
        )
        for cebur in ceburs
    ]


def _count_volumes(since: datetime, now: datetime) -> tuple[dict[int, Volume], dict[int, Volume]]:
    counter = list_published(now).filter(agreed_at__gte=since).values_list("security")
    exchange = prints.list_on_exchange(now).filter(at__gte=since).values_list("listing__security")
    return (
        {note_id: Volume(*sums) for note_id, *sums in counter.annotate(Count("id"), Sum("titles"))},
        {note_id: Volume(*sums) for note_id, *sums in exchange.annotate(Count("id"), Sum("qty"))},
    )
