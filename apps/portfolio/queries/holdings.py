"""Each note that some accounts own, valued today, with totals."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import Min
from django.utils.translation import gettext

from apps.core import clock, figures
from apps.core.calendar import day_of
from apps.core.money import rounded
from apps.core.queries import bank_calendar
from apps.core.refusals import Problem, Refusal
from apps.core.refusals import translatable as _
from apps.custody.models import Cebur
from apps.custody.queries.notes import load_notes
from apps.notes.rules.marks import OLDEST_MARK, Mark
from apps.notes.rules.note import PRICE_PLACES, Note
from apps.notes.rules.ratings import BANDS, UNRATED
from apps.notes.rules.valuation import value_title
from apps.otc.queries import marks
from apps.otc.queries.ratings import read_ratings
from apps.portfolio.queries.costs import find_face, read_costs
from apps.portfolio.queries.positions import Position, read_positions
from apps.portfolio.queries.scopes import Scope
from apps.portfolio.rules.costs import pool_costs
from apps.servicing.models import Arrears

# By the most days to maturity that each holds.
TERMS = {
    91: _("Up to 3 months"),
    365: _("3 to 12 months"),
    1096: _("1 to 3 years"),
    1826: _("3 to 5 years"),
    date.max.toordinal(): _("Over 5 years"),
}


@dataclass
class Holding:
    """Prices are clean pesos a title. `accrued` and `value` are centavos for all the titles, and `value` has both."""

    note_id: int
    symbol: str
    issuer: str
    rating: str
    band: int
    note: Note
    titles: int
    held: int
    lent: int
    cost: Decimal | None
    mark: Mark | None
    price: Decimal | None = None
    accrued: int | None = None
    value: int | None = None
    yield_rate: Decimal | None = None
    duration: Decimal | None = None
    # Why it has no usable price.
    obstacle: Problem | None = None

    @property
    def to_settle(self) -> int:
        """The titles bought, less those sold, that are yet to be delivered."""
        return self.titles - self.held - self.lent

    @property
    def borrowed(self) -> int:
        return -self.lent

    @property
    def maturity(self) -> date:
        return self.note.redeemed_on

    @property
    def spread(self) -> Decimal | None:
        return self.mark.spread if self.mark and not self.obstacle else None


class Group(NamedTuple):
    """`share` is its percent of the total value."""

    name: str
    notes: int
    value: int
    share: Decimal | None


@dataclass(frozen=True)
class Portfolio:
    now: datetime
    holdings: list[Holding]

    @cached_property
    def _valued(self) -> list[tuple[Holding, int]]:
        return [(one, one.value) for one in self.holdings if one.titles and one.value is not None]

    @property
    def left_out(self) -> list[Holding]:
        return [one for one in self.holdings if one.titles and one.value is None]

    @cached_property
    def value(self) -> int:
        return sum(value for _one, value in self._valued)

    @property
    def accrued(self) -> int:
        return sum(one.accrued or 0 for one, _value in self._valued)

    @property
    def yield_rate(self) -> Decimal | None:
        """That of its notes in pesos. A yield over the UDI is of another kind."""
        return _weigh([(one.yield_rate, value) for one, value in self._valued if not one.note.terms.is_in_udis])

    @property
    def duration(self) -> Decimal | None:
        return _weigh([(one.duration, value) for one, value in self._valued])

    @property
    def by_issuer(self) -> list[Group]:
        return sorted(self._group(lambda one: one.issuer, str), key=lambda group: -group.value)

    @property
    def by_rating(self) -> list[Group]:
        return self._group(lambda one: one.band, lambda band: gettext(BANDS[band]))

    @property
    def by_term(self) -> list[Group]:
        today = day_of(self.now)

        def find_term(one: Holding) -> int:
            return min(most for most in TERMS if (one.maturity - today).days <= most)

        return self._group(find_term, lambda most: gettext(TERMS[most]))

    def _group(self, find_key: Callable[[Holding], Any], name: Callable[[Any], str]) -> list[Group]:
        values = defaultdict(list)
        for one, value in self._valued:
            values[find_key(one)].append(value)
        return [Group(name(key), len(own), sum(own), self._find_share(sum(own))) for key, own in sorted(values.items())]

    def _find_share(self, value: int) -> Decimal | None:
        return rounded(Fraction(100 * value, self.value), 2) if self.value > 0 else None


def _weigh(figures_and_values: list[tuple[Decimal | None, int]]) -> Decimal | None:
    total = sum(value for _figure, value in figures_and_values)
    weighted = sum((figure or 0) * value for figure, value in figures_and_values)
    return rounded(Fraction(weighted) / total, 4) if total > 0 else None


def value_portfolio(scope: Scope) -> Portfolio:
    """Values it in the same queries however many notes it has. The first to mature comes first."""
    now = clock.now()
    today = day_of(now)
    calendar = bank_calendar()
    positions = {
        note_id: by_account
        for note_id, by_account in read_positions(scope).items()
        if any(one.owned or one.lent for one in by_account.values())
    }
    ceburs = list(Cebur.objects.filter(pk__among=positions).select_related("security"))
    seen = marks.list_seen(list(positions), now, calendar)
    notes = load_notes(ceburs, calendar, since=min([today, *(one.settles_on for one in seen)]))
    found = marks.choose_marks(seen, notes)
    costs = read_costs(scope, notes)
    ratings = read_ratings([cebur.security.symbol for cebur in ceburs])
    overdue = _read_defaults(list(notes))

    holdings = []
    for cebur in ceburs:
        note, security, own = notes[cebur.pk], cebur.security, positions[cebur.pk]
        rating, band = ratings.get(security.symbol, ("", UNRATED))
        holding = Holding(
            note_id=cebur.pk,
            symbol=security.symbol,
            issuer=security.name,
            rating=rating,
            band=band,
            note=note,
            titles=sum(one.owned for one in own.values()),
            held=sum(one.held for one in own.values()),
            lent=sum(one.lent for one in own.values()),
            cost=_find_cost(note, today, own, costs[cebur.pk]),
            mark=found.get(cebur.pk),
        )
        _price_holding(holding, today, overdue.get(cebur.pk))
        holdings.append(holding)
    return Portfolio(now, sorted(holdings, key=lambda one: (one.maturity, one.symbol)))


def _read_defaults(note_ids: Collection[int]) -> dict[int, date]:
    """Returns the day since which each note that is overdue has been so."""
    rows = Arrears.objects.filter(payout__note__among=note_ids, charged_on=None)
    return dict(rows.values_list("payout__note").annotate(Min("since")))


def _find_cost(
    note: Note, today: date, positions: Mapping[int, Position], costs: Mapping[int, Fraction | None]
) -> Decimal | None:
    """What was repaid of a title takes its share of the cost with it."""
    average = pool_costs((one.owned, costs.get(account)) for account, one in positions.items())
    return None if average is None else rounded(average * find_face(note, today), PRICE_PLACES)


def _price_holding(holding: Holding, today: date, overdue_since: date | None) -> None:
    """Fills in its figures, or else its obstacle and whatever is known all the same."""
    note = holding.note
    try:
        title = value_title(_require_usable(holding.mark, today, overdue_since), today)
        unit = note.require_unit(today)
    except Refusal as refusal:
        holding.obstacle = refusal.problems[0]
        holding.accrued = _find_accrued(note, holding.titles, today)
        return
    holding.price = title.clean if unit == 1 else rounded(Fraction(title.clean) * Fraction(unit), PRICE_PLACES)
    holding.accrued = note.convert(holding.titles, title.accrued, today)
    holding.value = note.convert(holding.titles, title.clean, today) + holding.accrued
    holding.yield_rate = title.yield_rate
    holding.duration = title.duration


def _require_usable(mark: Mark | None, today: date, overdue_since: date | None) -> Mark:
    if mark is None:
        raise Refusal("no_price", _("It has no vendor's price, trade or placement here."))
    if overdue_since and mark.day < overdue_since:
        message = _("Its issuer has been overdue since %(day)s, and its last price is from before.")
        raise Refusal("overdue", message, day=figures.day(overdue_since))
    if mark.is_too_old(today):
        message = _("Its last price is of %(day)s, which is more than %(days)s days ago.")
        raise Refusal("price_too_old", message, day=figures.day(mark.day), days=OLDEST_MARK.days)
    return mark


def _find_accrued(note: Note, titles: int, today: date) -> int | None:
    try:
        return note.convert(titles, note.charge_accrued(today), today)
    except Refusal:
        return None
