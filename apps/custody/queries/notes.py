"""Gives a stored CEBUR to the pure model of a note, with what it has paid and the values that are known."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from apps.core import figures
from apps.core.calendar import BankCalendar
from apps.core.money import rounded
from apps.core.refusals import Problem, Refusal
from apps.core.refusals import translatable as _
from apps.custody import models
from apps.custody.models import Cebur
from apps.notes.rules.arithmetic import to_decimal
from apps.notes.rules.asking import find_quote
from apps.notes.rules.note import PRICE_PLACES, Note
from apps.notes.rules.periods import Call, Paid
from apps.notes.rules.pricing import Pricer, YieldPricer
from apps.rates.queries.market import load_market
from apps.rates.rules.market import Market, MissingValue

# More than any look-back, with the week that a weekly value lasts.
_LOOKED_BACK = timedelta(days=30)
_FACE_PLACES = 20


def load_note(cebur: Cebur, calendar: BankCalendar, *, since: date | None = None) -> Note:
    """Returns the note with all its values, or with `since` only those of the period that runs then and later ones."""
    return load_notes([cebur], calendar, since=since)[cebur.pk]


def load_notes(ceburs: Iterable[Cebur], calendar: BankCalendar, *, since: date | None = None) -> dict[int, Note]:
    """Returns each as `load_note` does, by its security's id, in the same few queries however many there are."""
    if not (wanted := list(ceburs)):
        return {}
    codes = {code for cebur in wanted for code in cebur.terms.list_series()}
    first_needed = min(_find_first_needed(cebur, since) for cebur in wanted)
    return _load_with(wanted, load_market(codes, calendar, since=first_needed - _LOOKED_BACK))


def _find_first_needed(cebur: Cebur, since: date | None) -> date:
    terms = cebur.terms
    if since is None:
        return terms.issue_date
    return max(terms.issue_date, since - timedelta(days=terms.coupon_days or terms.days))


def _load_with(ceburs: list[Cebur], market: Market) -> dict[int, Note]:
    paid: dict[int, dict[int, Paid]] = defaultdict(dict)
    periods = models.Period.objects.filter(note__among=[cebur.pk for cebur in ceburs])
    for note_id, number, *rest in periods.values_list("note", "number", *Paid._fields):
        paid[note_id][number] = Paid(*rest)
    calls: dict[int, list[Call]] = defaultdict(list)
    announced = models.Call.objects.filter(note__in=[cebur for cebur in ceburs if cebur.terms.call_premiums])
    for note_id, *rest in announced.values_list("note", *Call._fields):
        calls[note_id].append(Call(*rest))
    return {cebur.pk: Note(cebur.terms, market, paid[cebur.pk], calls[cebur.pk]) for cebur in ceburs}


def find_traded_face(cebur: Cebur, traded_on: date, calendar: BankCalendar) -> Decimal:
    """Returns the face that a title has when a trade of this day settles."""
    return Pricing(_load_with([cebur], Market(calendar))[cebur.pk], calendar.shift(traded_on, 1)).face


@dataclass(frozen=True)
class Pricing:
    """A note as the exchange trades it on one day. There every price is in pesos a title, a UDI note's too."""

    note: Note
    settles_on: date
    # A book shows the rates of many prices, and a pricer works its payments out once.
    _pricers: dict[type[Pricer], Pricer] = field(default_factory=dict)

    @property
    def redeemed_on(self) -> date:
        return self.note.redeemed_on

    @property
    def face(self) -> Decimal:
        """What is outstanding of a title once it is delivered, in the note's currency."""
        return round(self.note.outstanding(self.settles_on), _FACE_PLACES)

    @property
    def is_part_repaid(self) -> bool:
        return self.face != self.note.terms.face_value

    @cached_property
    def exact_accrued(self) -> Fraction:
        """The pesos that a buyer pays for a title's accrued interest. It raises `MissingValue` rather than guess."""
        try:
            return self.note.charge_accrued(self.settles_on) * Fraction(self.note.require_unit(self.settles_on))
        except MissingValue as missing:
            message = _(
                "The accrued interest needs the value of %(series)s for %(day)s. "
                "The note cannot be traded until the control desk enters it."
            )
            params = {"series": str(missing.gap.series), "day": figures.day(missing.gap.days[0])}
            raise MissingValue(missing.gap, Problem("no_fixing", message, params=params)) from None

    @property
    def obstacle(self) -> Problem | None:
        """Why the accrued interest cannot be worked out, if it cannot."""
        try:
            self.require_fixing()
        except MissingValue as missing:
            return missing.problems[0]
        return None

    def require_fixing(self) -> Fraction:
        return self.exact_accrued

    @property
    def accrued(self) -> Decimal | None:
        """A title's, for show. A trade's is rounded to the centavo only once, on all its titles."""
        return None if self.obstacle else rounded(self.exact_accrued, PRICE_PLACES)

    def yield_at(self, price: Decimal) -> Decimal | None:
        """Returns the yield of a clean price, if it has one. A floating note's rests on its latest reference."""
        return self._find_rate(YieldPricer, price)

    def spread_at(self, price: Decimal) -> Decimal | None:
        """Returns a floating note's spread at a clean price, if it has one."""
        return self._find_rate(Pricer, price) if self.note.terms.is_floating else None

    @property
    def quoted_by(self) -> str:
        return "spread" if self.note.terms.is_floating else "yield"

    def find_price(self, rate: Decimal, given: str = "") -> Decimal:
        """Returns the clean price of a yield or a spread, or refuses it. `given` says which its user meant."""
        self.require_fixing()
        clean = find_quote(self._find_pricer(Pricer), given or self.quoted_by, rate).clean
        return clean * self.note.require_unit(self.settles_on)

    def _find_pricer(self, kind: type[Pricer]) -> Pricer:
        if kind not in self._pricers:
            self._pricers[kind] = kind(self.note, self.settles_on)
        return self._pricers[kind]

    def _find_rate(self, kind: type[Pricer], price: Decimal) -> Decimal | None:
        try:
            self.require_fixing()
            unit = self.note.require_unit(self.settles_on)
            return self._find_pricer(kind).find_rate(to_decimal(Fraction(price) / Fraction(unit)))
        except Refusal:
            return None


def pricing(security_id: int, traded_on: date, calendar: BankCalendar) -> Pricing | None:
    """Returns None for a security that is not a note."""
    cebur = Cebur.objects.filter(security_id=security_id).first()
    if cebur is None:
        return None
    return Pricing(load_note(cebur, calendar, since=traded_on), calendar.shift(traded_on, 1))
