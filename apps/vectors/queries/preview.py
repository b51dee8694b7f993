"""What a vector would add and correct."""

import hashlib
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.http import Http404

from apps.convocatorias.queries.keys import find_keys
from apps.core import clock, figures
from apps.core.money import rounded
from apps.core.queries import bank_calendar
from apps.core.refusals import Problem, Refusal, refuse_any
from apps.core.refusals import translatable as _
from apps.core.sheets.records import MOST_PROBLEMS
from apps.custody.models import Cebur
from apps.custody.queries.known_notes import list_known_notes
from apps.custody.queries.notes import load_notes
from apps.notes.rules.marks import VENDOR, Mark, mark_pesos
from apps.notes.rules.note import PRICE_PLACES, Note
from apps.participants.models import User
from apps.vectors.models import VendorPrice
from apps.vectors.queries.prices import list_latest
from apps.vectors.rules.sheet import NOTE_TYPES, Listed, Sheet, Wanted, read_vector

# In points: from the vendor's last rate, or with none from the note's own.
LARGEST_MOVE, LARGEST_FIRST_MOVE = Decimal(1), Decimal(5)
_ACCRUED_DIFFERS_BY = Decimal("0.006")


@dataclass(frozen=True)
class Line:
    """A price that can be stored. `before` is the note's last one, of this day or an earlier."""

    security_id: int
    listed: Listed
    mark: Mark
    before: VendorPrice | None

    @property
    def corrected(self) -> Decimal | None:
        """The price that the day already has."""
        return self.before.pesos if self.before and self.before.day == self.mark.day else None

    @property
    def is_change(self) -> bool:
        return self.corrected != self.listed.clean

    @property
    def doubt(self) -> Problem | None:
        was = self.before.rate if self.before else self.mark.note.terms.rate
        if abs(self.mark.rate - was) <= (LARGEST_MOVE if self.before else LARGEST_FIRST_MOVE):
            return None
        message = _("%(ticker)s moves from a rate of %(was)s%% to %(rate)s%%.")
        params = {"ticker": self.listed.ticker, "was": figures.rate(was), "rate": figures.rate(self.mark.rate)}
        return Problem("rate_doubtful", message, "confirm", params)

    @property
    def warning(self) -> Problem | None:
        """Accrued interest that differs tells of a price for another day, or of other terms."""
        if self.listed.accrued is None:
            return None
        note, day = self.mark.note, self.mark.day
        try:
            own = rounded(note.accrue(day) * Fraction(note.require_unit(day)), PRICE_PLACES)
        except Refusal:
            return None
        if abs(own - self.listed.accrued) <= _ACCRUED_DIFFERS_BY:
            return None
        message = _("%(ticker)s has accrued %(own)s by its terms, and %(given)s in the file.")
        params = {"ticker": self.listed.ticker, "own": own, "given": self.listed.accrued}
        return Problem("accrued_differs", message, params=params)


@dataclass
class Preview:
    day: date
    other_rows: int
    lines: list[Line] = field(default_factory=list)
    # By ticker, why a live note gets no price from this file.
    left_out: dict[str, Problem] = field(default_factory=dict)

    @property
    def changes(self) -> list[Line]:
        return [line for line in self.lines if line.is_change]

    @property
    def doubts(self) -> list[Problem]:
        return [doubt for line in self.changes if (doubt := line.doubt)]

    @property
    def warnings(self) -> list[Problem]:
        return [warning for line in self.lines if (warning := line.warning)]

    @property
    def version(self) -> str:
        """It differs once any change would be another, or would correct another price."""
        changes = sorted((line.security_id, line.listed.clean, line.corrected) for line in self.changes)
        return hashlib.sha256(repr((self.day, changes)).encode()).hexdigest()


def preview_vector(user: User, data: bytes, day: date | None = None) -> Preview:
    if not user.is_desk:
        raise Http404
    ceburs = {one.security.symbol: one for one in list_known_notes(user).filter(security__ended_on=None)}
    sheet = read_vector(data, _list_wanted(list(ceburs.values())), today=clock.today(), day=day)
    if sheet.day is None or not sheet.listed:
        message = _("None of the file's rows is of a note that is live here. Rows read: %(count)s.")
        nothing = Problem("no_known_note", message, "sheet", {"count": f"{sheet.other_rows:,}"})
        missed = [_name_problem(ticker, problem) for ticker, problem in sheet.near_misses.items()]
        raise Refusal.of([nothing, *missed[:MOST_PROBLEMS]])
    return _price_rows(sheet, sheet.day, ceburs)


def _name_problem(ticker: str, cause: Problem) -> Problem:
    return Problem(cause.code, _("%(ticker)s: %(cause)s"), "sheet", {"ticker": ticker, "cause": cause})


def _list_wanted(ceburs: list[Cebur]) -> list[Wanted]:
    """A note that was issued elsewhere came with no tipo de valor, and may have any that notes take."""
    keys = find_keys(ceburs)
    wanted = []
    for cebur in ceburs:
        key = keys[cebur.pk]
        others = NOTE_TYPES if cebur.loaded_on else ()
        wanted.append(Wanted(cebur.security.symbol, (key.security_type.upper(), *others), key.isin))
    return wanted


def _price_rows(sheet: Sheet, day: date, ceburs: dict[str, Cebur]) -> Preview:
    notes = load_notes([ceburs[ticker] for ticker in sheet.listed], bank_calendar(), since=day)
    before = {price.security_id: price for price in list_latest(list(notes), day)}
    preview = Preview(day, sheet.other_rows)
    problems = []
    for ticker, cebur in ceburs.items():
        listed = sheet.listed.get(ticker)
        if listed is None:
            preview.left_out[ticker] = sheet.near_misses.get(ticker) or Problem("absent", _("It is not in the file."))
            continue
        try:
            preview.lines.append(Line(cebur.pk, listed, _mark_row(notes[cebur.pk], day, listed), before.get(cebur.pk)))
        except Refusal as refusal:
            if refusal.code != "no_yield":
                preview.left_out[ticker] = refusal.problems[0]
                continue
            message = _("Row %(row)s: a price of %(price)s gives %(ticker)s no yield from −90%% to 1,000%%.")
            params = {"row": listed.row, "price": listed.clean, "ticker": ticker}
            problems.append(Problem("no_yield", message, "sheet", params))
    refuse_any(problems[:MOST_PROBLEMS])
    return preview


def _mark_row(note: Note, day: date, listed: Listed) -> Mark:
    if not listed.clean:
        raise Refusal("not_priced", _("The vendor gives it a price of zero."))
    mark = mark_pesos(note, VENDOR, day, day, listed.clean)
    if mark.yield_rate is None:
        raise Refusal("no_yield", _("This price gives no yield from −90%% to 1,000%%."))
    return mark
