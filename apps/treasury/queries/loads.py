"""Loads of existing debt, which name holders: only their issuer and the supervisors see them."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404

from apps.convocatorias.models import EarlierIssue, Programme
from apps.convocatorias.queries import isins, numbering, programmes, udis
from apps.convocatorias.rules.room import Room
from apps.core import clock
from apps.core.calendar import day_of
from apps.core.money import face_of, pesos, rounded
from apps.core.queries import bank_calendar
from apps.core.refusals import Problem, Refusal
from apps.core.refusals import translatable as _
from apps.core.sheets.reading import fold
from apps.custody.queries.accounts import HOLDERS
from apps.notes.rules import dues
from apps.notes.rules.note import Note
from apps.notes.rules.pricing import Pricer
from apps.participants.models import SUPERVISORS, Role, User
from apps.participants.queries.directory import with_role
from apps.rates.queries.market import load_market
from apps.rates.queries.series import list_references
from apps.treasury.models import Load, LoadState
from apps.treasury.rules.listed import ListedNote
from apps.treasury.rules.sheet import Names, read_sheet

_LARGEST_PESOS = 10**12
# Beyond these, a rate is more likely a slip than a term.
_LOWEST_FIXED_RATE = 1
_WIDEST_SPREAD = 6


def loads(user: User) -> QuerySet[Load]:
    rows = Load.objects.select_related("programme__issuer", "by").order_by("-id")
    if user.role in SUPERVISORS:
        return rows
    if user.role != Role.ISSUER:
        raise Http404
    return rows.filter(programme__issuer=user.organisation_id)


def load(user: User, load_id: int) -> Load:
    return get_object_or_404(loads(user), id=load_id)


def own_programme(user: User, programme_id: int) -> Programme:
    if user.role != Role.ISSUER:
        raise Http404
    return programmes.programme(user, programme_id)


def list_names() -> Names:
    references = {fold(text): code for code, name in list_references() for text in (code, name)}
    firms = list(with_role(*HOLDERS).values_list("code", "name"))
    custodians = {fold(name): code for code, name in firms} | {fold(code): code for code, _name in firms}
    return Names({"tiie fondeo": "tiie_fondeo", "cetes 28": "cetes", **references}, custodians)


@dataclass(frozen=True)
class Line:
    """A listed note on the day that it would be loaded."""

    listed: ListedNote
    note: Note
    today: date

    @cached_property
    def pesos(self) -> Decimal | None:
        """Its titles' original face. It is None for a note in UDIs whose issue date has no value."""
        unit = udis.find_udi(self.note.terms.issue_date) if self.note.terms.is_in_udis else Decimal(1)
        return None if unit is None else rounded(Fraction(face_of(self.listed.titles)) * Fraction(unit), 2)

    @property
    def outstanding(self) -> Decimal:
        """The pesos that count against the programme."""
        share = Fraction(self.note.outstanding(self.today)) / Fraction(self.note.terms.face_value)
        return rounded(Fraction(self.pesos or 0) * share, 2)

    @cached_property
    def next_due(self) -> dues.Due | None:
        return next((due for due in dues.list_dues(self.note) if due.due_on >= self.today), None)

    @property
    def next_payment(self) -> date | None:
        return self.next_due.due_on if self.next_due else None

    def tell(self, problem: Problem) -> Problem:
        params = {"row": self.listed.row, "ticker": self.listed.ticker, "cause": problem}
        return Problem(problem.code, _("Row %(row)s, %(ticker)s: %(cause)s"), "sheet", params)


@dataclass(frozen=True)
class Preview:
    """`obstacles` stop a sheet from being sent. `waits` only keep the operator from confirming it today."""

    lines: list[Line]
    obstacles: list[Problem]
    waits: list[Problem]
    warnings: list[Problem]
    room_left: Decimal

    @property
    def outstanding(self) -> Decimal:
        return sum((line.outstanding for line in self.lines), Decimal("0.00"))

    @property
    def room_after(self) -> Decimal:
        return self.room_left - self.outstanding


def preview_sheet(programme: Programme, data: bytes) -> Preview:
    sheet = read_sheet(data, list_names())
    return _preview(programme, sheet.notes, sheet.warnings, reserved=[])


def preview_load(found: Load) -> Preview:
    """Checks a load that waits against today's facts. An answered one is shown as of the day of its answer."""
    if found.state == LoadState.PENDING:
        return _preview(found.programme, found.notes, [], reserved=found.notes)
    return Preview(_list_lines(found.notes, day_of(found.answered_at or found.at)), [], [], [], Decimal(0))


def _list_lines(notes: Sequence[ListedNote], today: date) -> list[Line]:
    codes = {code for listed in notes for code in listed.terms.list_series()}
    since = min(listed.terms.issue_date for listed in notes) - timedelta(days=30)
    market = load_market(codes, bank_calendar(), since=since)
    return [Line(listed, Note(listed.terms, market), today) for listed in notes]


def _preview(
    programme: Programme, notes: Sequence[ListedNote], warnings: list[Problem], *, reserved: Sequence[ListedNote]
) -> Preview:
    """`reserved` are the notes whose tickers and numbers this same load already keeps."""
    today = clock.today()
    lines = _list_lines(notes, today)
    room = programmes.room(programme, on=today)
    obstacles = [
        *_check_names(programme, lines, reserved),
        *(line.tell(problem) for line in lines for problem in _check_terms(programme, line)),
        *_check_room(room, lines),
    ]
    waits = [line.tell(problem) for line in lines for problem in _list_waits(line)]
    doubts = [line.tell(problem) for line in lines for problem in _doubt(programme, line)]
    return Preview(lines, obstacles, waits, [*warnings, *doubts], room.left)


def _check_names(programme: Programme, lines: list[Line], reserved: Sequence[ListedNote]) -> Iterator[Problem]:
    issuer = programme.issuer
    tickers = numbering.list_known_tickers(issuer, but_for=[listed.ticker for listed in reserved])
    numbers = numbering.list_known_numbers(programme.id) - {listed.issue_number for listed in reserved}
    others = EarlierIssue.objects.filter(programme__issuer=issuer, note=None)
    waiting = others.exclude(ticker__in=[listed.ticker for listed in reserved]).values_list("isin", flat=True)
    given = Counter([*waiting, *(line.listed.isin for line in lines)])
    for line in lines:
        listed = line.listed
        if not re.fullmatch(f"{re.escape(issuer.code)} [0-9][0-9A-Z-]{{1,11}}", listed.ticker):
            message = _("A ticker is the issuer's code and a series, like %(code)s 00127 or %(code)s 27-2.")
            yield line.tell(Problem("ticker_invalid", message, params={"code": issuer.code}))
        elif listed.ticker in tickers:
            yield line.tell(numbering.report_taken_ticker(listed.ticker, "sheet"))
        if listed.issue_number in numbers:
            yield line.tell(numbering.report_taken_number(listed.issue_number, "sheet"))
        elif listed.issue_number:
            numbers.add(listed.issue_number)
        if listed.isin and given[listed.isin] > 1:
            yield line.tell(Problem("isin_shared", _("Another note to be loaded has the same ISIN.")))
        yield from map(line.tell, isins.find_clashes(listed.isin))


def _check_terms(programme: Programme, line: Line) -> Iterator[Problem]:
    terms = line.note.terms
    if terms.issue_date > line.today:
        yield Problem("not_issued", _("It is not issued yet. Only a note that is outstanding can be loaded."))
    if terms.maturity_date <= line.today:
        yield Problem("matured", _("It has matured. Only a note that is outstanding can be loaded."))
    if not programme.allows(is_long_term=terms.is_long_term):
        yield Problem("wrong_programme", _("This programme does not allow a note of this term."))
    if (line.pesos or 0) > _LARGEST_PESOS:
        yield Problem("too_large", _("Its face value is above $1,000,000,000,000."))


def _check_room(room: Room, lines: list[Line]) -> Iterator[Problem]:
    total = sum(line.outstanding for line in lines)
    short = sum(line.outstanding for line in lines if not line.note.terms.is_long_term)
    if total > room.left:
        message = _("These notes come to %(total)s, and the programme has %(left)s left.")
        yield Problem("programme_exceeded", message, "sheet", {"total": pesos(total), "left": pesos(room.left)})
    elif room.short_term and short > max(Decimal(0), room.short_term.left):
        message = _("The short-term notes come to %(total)s, and their limit has %(left)s left.")
        params = {"total": pesos(short), "left": pesos(room.short_term.left)}
        yield Problem("short_term_limit_exceeded", message, "sheet", params)


def _list_waits(line: Line) -> Iterator[Problem]:
    note = line.note
    if note.terms.is_in_udis:
        yield from udis.report_missing({note.terms.issue_date: None, line.today: None})
    if line.next_payment and note.market.calendar.shift(line.next_payment, -1) < line.today:
        message = _("It pays on %(day)s, to holders who were counted before today. It can be loaded after that day.")
        yield Problem("near_a_payment", message, params={"day": line.next_payment})
    if note.terms.is_discounted:
        # ISR is withheld on the discount, which runs from the price that it was issued at.
        try:
            Pricer(note, note.terms.issue_date).find_clean(note.terms.rate)
        except Refusal as refusal:
            yield from refusal.problems


def _doubt(programme: Programme, line: Line) -> Iterator[Problem]:
    terms = line.note.terms
    if not programme.oficio_date <= terms.issue_date <= programme.valid_until:
        yield Problem("outside_programme", _("It was issued outside this programme's validity. Check the programme."))
    if abs(terms.rate) > _WIDEST_SPREAD if terms.is_floating else terms.rate < _LOWEST_FIXED_RATE:
        message = _("%(rate)s%% is unusual here. Rates are in percent, and a floating note gives only its spread.")
        yield Problem("rate_unusual", message, params={"rate": f"{terms.rate:f}"})
    if line.next_due and dues.list_overdue_gaps(line.note, line.next_due, line.today):
        message = _("Its next payment lacks values of its reference. The control desk must enter them.")
        yield Problem("values_missing", message)
