"""What an auction's rates are judged against: the day's references, and results that a notice has made public."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from django.db.models import QuerySet
from django.http import Http404

from apps.awards.models import Result
from apps.awards.queries import disclosure
from apps.awards.queries.history import match_term
from apps.bids.queries import bids
from apps.convocatorias.models import Auction, State
from apps.core import clock
from apps.core.calendar import at, day_of
from apps.core.money import scaled
from apps.notes.rules.ratings import BANDS, UNRATED
from apps.notes.rules.spreads import Benchmark, Footing
from apps.notes.rules.terms import LONGEST_SHORT_TERM
from apps.participants.models import User
from apps.rates.queries.recent import Reading, read_recent
from apps.rates.rules.catalogue import BUILT_IN

MOST_RESULTS = 5
MOST_OWN_RATES = 100
OLDEST_PEER = timedelta(days=365)
# A similar term is from this many times shorter to this many times longer.
TERM_RATIO = 2
TIIES = ("tiie_fondeo", "tiie_28")
CETES = ("cetes", "cetes_91", "cetes_182", "cetes_364")

Readings = dict[str, Reading]


class Yield(NamedTuple):
    """A rate or a spread as it was bid, and what it comes to. A figure that lacks a recent reference is None.

    In UDIs `all_in` is a real yield, which has no spread over a nominal rate.
    """

    rate: Decimal
    all_in: Decimal | None
    over_tiie: Decimal | None
    over_cetes: Decimal | None
    tiie: Reading | None
    cetes: Reading | None


class Past(NamedTuple):
    """A result as its notice gave it, measured on its own day. A void one has no `level`."""

    result: Result
    day: date
    level: Yield | None


@dataclass(frozen=True)
class Comparables:
    """`own` are the issuer's results and `peers` other issuers', each with the latest first."""

    today: date
    references: list[Reading]
    tiie: Reading | None
    cetes: Reading | None
    band: str
    is_rated: bool
    is_real: bool
    shortest: int
    longest: int
    indicative: Yield | None
    own: list[Past]
    peers: list[Past]


class _Ruler:
    """Measures one auction's rates against one day's references."""

    def __init__(self, auction: Auction, readings: Readings, *, tiie_code: str, base: Decimal | None) -> None:
        self.footing = Footing(
            days=auction.days, coupon_days=auction.period_days, reference=auction.reference, base=base
        )
        is_nominal = not auction.is_in_udis
        self.tiie = readings.get(tiie_code) if is_nominal else None
        self.cetes = _choose_cetes(readings, auction.days) if is_nominal else None

    def measure(self, rate: Decimal) -> Yield:
        over_tiie = self._find_spread(rate, self.tiie)
        over_cetes = self._find_spread(rate, self.cetes)
        return Yield(rate, self.footing.find_all_in(rate), over_tiie, over_cetes, self.tiie, self.cetes)

    def _find_spread(self, rate: Decimal, reading: Reading | None) -> Decimal | None:
        if reading is None:
            return None
        return self.footing.find_spread(rate, Benchmark(reading.code, reading.rate, BUILT_IN[reading.code].term_days))


def _choose_cetes(readings: Readings, days: int) -> Reading | None:
    """Returns that of the nearest term, among those with a recent value."""
    known = [readings[code] for code in CETES if code in readings]
    return min(known, key=lambda reading: abs(BUILT_IN[reading.code].term_days - days), default=None)


def _choose_tiie(auction: Auction, readings: Readings) -> str:
    """Returns the one TIIE that all of an auction's comparables are measured against."""
    if auction.reference in TIIES:
        return auction.reference
    return next((code for code in TIIES if code in readings), TIIES[0])


def _list_codes(auction: Auction) -> list[str]:
    return [code for code in dict.fromkeys((*TIIES, *CETES, auction.reference)) if code]


def _make_ruler_of_today(auction: Auction, readings: Readings) -> _Ruler:
    own = readings.get(auction.reference)
    return _Ruler(auction, readings, tiie_code=_choose_tiie(auction, readings), base=own.rate if own else None)


def convert_rates(auction: Auction, rates: Iterable[Decimal]) -> list[Yield]:
    """Returns what each different rate comes to at today's references, with the lowest first."""
    if not (wanted := sorted(set(rates))):
        return []
    today = clock.today()
    ruler = _make_ruler_of_today(auction, read_recent(_list_codes(auction), [today])[today])
    return [ruler.measure(rate) for rate in wanted]


def measure_past(results: Sequence[Result]) -> list[Yield]:
    """Returns what the rate or the spread of each allocated issue came to at the references of its own day."""
    codes = list(dict.fromkeys(code for result in results for code in _list_codes(result.auction)))
    by_day = read_recent(codes, {day_of(result.decided_at) for result in results})
    levels = []
    for result in results:
        assert result.rate is not None
        readings = by_day[day_of(result.decided_at)]
        tiie_code = _choose_tiie(result.auction, readings)
        ruler = _Ruler(result.auction, readings, tiie_code=tiie_code, base=result.reference_rate)
        levels.append(ruler.measure(result.rate))
    return levels


def list_own_rates(user: User, auction: Auction) -> list[Decimal]:
    """Returns the lowest of the different rates that a bidder's firm has sent. Other users have none."""
    if not user.may_view:
        return []
    sent = bids.bids(user, auction).order_by("rate_bp").values_list("rate_bp", flat=True).distinct()
    return [scaled(rate_bp, 2) for rate_bp in sent[:MOST_OWN_RATES] if rate_bp is not None]


def _list_announced(auction: Auction) -> QuerySet[Result]:
    """Returns the other public results in its currency, so that a real rate never stands beside a nominal one."""
    return (
        Result.objects.filter(
            disclosure.has_notice("pk"), auction__is_rehearsal=False, auction__currency=auction.currency
        )
        .exclude(pk=auction.id)
        .select_related("auction__issuer")
        .defer("auction__terms", "auction__conventions", "conditions")
        .order_by("-auction__closes_at", "-pk")
    )


def _find_similar_terms(auction: Auction) -> tuple[int, int]:
    """Short and long terms are rated on different scales, so neither is similar to the other."""
    shortest = -(-auction.days // TERM_RATIO)
    longest = auction.days * TERM_RATIO
    if auction.days > LONGEST_SHORT_TERM:
        return max(shortest, LONGEST_SHORT_TERM + 1), longest
    return shortest, min(longest, LONGEST_SHORT_TERM)


def _list_peers(announced: QuerySet[Result], auction: Auction, today: date) -> list[Result]:
    if auction.rating_band == UNRATED:
        return []
    alike = announced.filter(
        match_term(*_find_similar_terms(auction)),
        auction__state=State.ALLOCATED,
        auction__rating_band=auction.rating_band,
        auction__closes_at__gte=at(today - OLDEST_PEER, 0),
    )
    return list(alike.exclude(auction__issuer=auction.issuer_id)[:MOST_RESULTS])


def find_comparables(user: User, auction: Auction) -> Comparables:
    """Returns the same to everyone, as it uses nothing that is not public. The user has a part in the auction."""
    if user.is_bidder and not user.may_view:
        raise Http404
    today = clock.today()
    announced = _list_announced(auction)
    own = list(announced.filter(auction__issuer=auction.issuer_id)[:MOST_RESULTS])
    peers = _list_peers(announced, auction, today)
    days = {today, *(day_of(result.auction.closes_at) for result in (*own, *peers))}
    readings = read_recent(_list_codes(auction), days)
    ruler = _make_ruler_of_today(auction, readings[today])
    tiie_code = _choose_tiie(auction, readings[today])
    shortest, longest = _find_similar_terms(auction)
    return Comparables(
        today=today,
        references=list(readings[today].values()),
        tiie=ruler.tiie,
        cetes=ruler.cetes,
        band=BANDS[auction.rating_band],
        is_rated=auction.rating_band != UNRATED,
        is_real=auction.is_in_udis,
        shortest=shortest,
        longest=longest,
        indicative=None if auction.indicative_rate is None else ruler.measure(auction.indicative_rate),
        own=[_describe_past(result, readings, tiie_code) for result in own],
        peers=[_describe_past(result, readings, tiie_code) for result in peers],
    )


def _describe_past(result: Result, readings: dict[date, Readings], tiie_code: str) -> Past:
    shown = disclosure.narrow_result(result)
    day = day_of(shown.auction.closes_at)
    if shown.is_void or shown.rate is None:
        return Past(shown, day, None)
    ruler = _Ruler(shown.auction, readings[day], tiie_code=tiie_code, base=shown.reference_rate)
    return Past(shown, day, ruler.measure(shown.rate))
