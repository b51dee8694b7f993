"""Slips that need no set-up to catch: a rate far from the market, and bids far beyond the issue.

A page sends such a bid only once its figure is typed again. The API warns of it, and refuses the worst unconfirmed.
"""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from apps.bids.rules.entry import EntryTerms, Offer, titles_wanted
from apps.bids.rules.typed import read_amount
from apps.core import numbers
from apps.core.money import amount_in, face_of, rate_text
from apps.core.refusals import Problem, Refusal
from apps.core.refusals import translatable as _

# In percentage points.
FAR_FROM_MARKET = 3
LOWEST_FIXED_RATE = 2
LOWEST_REAL_RATE = 1
HIGHEST_SPREAD = 5
# In multiples of the maximum.
OVERSIZED = 3
ABSURD = 100
# Which one stands for the market when several are of the same day.
REFERENCES = ("tiie_fondeo", "tiie_28", "cetes")
RETYPED = "retyped-"
TOTAL = f"{RETYPED}total"


class Market(NamedTuple):
    """The latest stored reference, and what a bid's figure is added to for its all-in yield."""

    level: Decimal
    base: Decimal


class Doubt(NamedTuple):
    """A figure to type again in `field`. `row` is the first bid that has it, or None for the set's total."""

    field: str
    figure: Decimal
    problem: Problem
    row: int | None


class Assent(NamedTuple):
    """What the sender has said of its doubtful figures: typed again on a page, or confirmed by a program."""

    retyped: Mapping[str, str] | None = None
    is_confirmed: bool = False


UNCONFIRMED = Assent()


def find_market(latest: Mapping[str, tuple[date, Decimal]], reference: str) -> Market | None:
    """Finds the levels that a rate is compared with.

    `latest` has each stored series' last day and value. `reference` is the auction's, or empty for a fixed rate.
    """
    if not (stored := [latest[name] for name in REFERENCES if name in latest]):
        return None
    day, level = max(stored, key=lambda one: one[0])
    if not reference:
        return Market(level, base=Decimal(0))
    own_day, own_level = latest.get(reference, (day, level))
    # The auction will not be priced on a series that has fallen behind.
    return Market(level, base=own_level if day - own_day <= timedelta(days=7) else level)


def _takes_real_rates(terms: EntryTerms) -> bool:
    """A fixed rate in UDIs is earned over inflation, so the market's rates say nothing of it."""
    return terms.currency == "UDI" and not terms.is_spread


def doubt_rate(rate: Decimal | None, terms: EntryTerms, market: Market | None) -> Problem | None:
    """Says why a rate is implausible, if it is."""
    if rate is None:
        return None
    if _takes_real_rates(terms):
        message = _("This looks like a spread, and this auction takes whole rates.")
        return Problem("implausible_rate", message, "rate") if rate < LOWEST_REAL_RATE else None
    if market is not None:
        if abs(market.base + rate - market.level) <= FAR_FROM_MARKET:
            return None
        message = _("This bid yields %(all_in)s%% in all, and the market is at %(level)s%%.")
        params = {"all_in": rate_text(market.base + rate), "level": rate_text(market.level)}
        return Problem("implausible_rate", message, "rate", params)
    if terms.is_spread and rate > HIGHEST_SPREAD:
        return Problem("implausible_rate", _("This looks like a whole rate, and this auction takes spreads."), "rate")
    if not terms.is_spread and rate < LOWEST_FIXED_RATE:
        return Problem("implausible_rate", _("This looks like a spread, and this auction takes whole rates."), "rate")
    return None


def doubt_size(offers: Sequence[Offer], terms: EntryTerms, *, titles_before: int) -> Problem | None:
    """Says that a set is oversized, if it is. The desk reads this too, so it tells nothing of the earlier bids."""
    titles = sum(_count_titles(offers, terms))
    if titles_before + titles <= OVERSIZED * terms.maximum_titles:
        return None
    message = _("With these %(total)s, the participant's bids pass three times the issue's maximum of %(maximum)s.")
    params = {"total": amount_in(face_of(titles), terms.unit), "maximum": _spell_maximum(terms)}
    return Problem("oversized", message, "bids", params)


def list_doubts(
    offers: Sequence[Offer], terms: EntryTerms, market: Market | None, *, titles_before: int
) -> list[Doubt]:
    """Returns a doubt for each implausible rate, however many bids have it, and one for an oversized set."""
    doubts: dict[str, Doubt] = {}
    for row, offer in enumerate(offers):
        field = f"{RETYPED}{offer.rate_bp}"
        if offer.rate is not None and field not in doubts and (problem := doubt_rate(offer.rate, terms, market)):
            doubts[field] = Doubt(field, offer.rate, problem, row)
    if problem := doubt_size(offers, terms, titles_before=titles_before):
        doubts[TOTAL] = Doubt(TOTAL, face_of(sum(_count_titles(offers, terms))), problem, None)
    return list(doubts.values())


def check_retyped(doubts: Sequence[Doubt], retyped: Mapping[str, str], unit: str = "MXN") -> Iterator[Problem]:
    for doubt in doubts:
        if not (typed := retyped.get(doubt.field, "").strip()):
            yield Problem("figure_not_retyped", _("Nothing was sent. Type this figure again to send it."), doubt.field)
            continue
        try:
            figure = read_amount(typed, unit) if doubt.field == TOTAL else numbers.read_rate(typed)
            if figure != doubt.figure:
                message = _("Nothing was sent, as this is not the bid's figure. Correct whichever is wrong.")
                yield Problem("figure_differs", message, doubt.field)
        except Refusal as refusal:
            yield Problem(refusal.code, refusal.problems[0].message, doubt.field)


def check_unconfirmed(offers: Sequence[Offer], terms: EntryTerms, market: Market | None) -> Iterator[Problem]:
    """Refuses what no program sends on purpose."""
    is_nominal = not (terms.is_spread or _takes_real_rates(terms))
    for row, (offer, titles) in enumerate(zip(offers, _count_titles(offers, terms), strict=True)):
        if market and is_nominal and offer.rate is not None and market.level - offer.rate > FAR_FROM_MARKET:
            message = _("The market is at %(level)s%%, over 3 points above this rate. To bid it, set confirm to true.")
            yield Problem("implausible_rate", message, f"bids.{row}.rate", {"level": rate_text(market.level)})
        if titles > ABSURD * terms.maximum_titles:
            message = _("This is over 100 times the issue's maximum of %(maximum)s. To bid it, set confirm to true.")
            yield Problem("oversized", message, f"bids.{row}.amount", {"maximum": _spell_maximum(terms)})


def _spell_maximum(terms: EntryTerms) -> str:
    return amount_in(face_of(terms.maximum_titles), terms.unit)


def _count_titles(offers: Sequence[Offer], terms: EntryTerms) -> list[int]:
    return [titles_wanted(offer.titles, offer.percent, terms.maximum_titles) for offer in offers]
