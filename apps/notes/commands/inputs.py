"""What `schedule` and `price` share: the terms' file, the sheet of rates, and how a mistake is named."""

import argparse
import json
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeVar

from apps.core import console, numbers
from apps.core.calendar import LAST_DAY, BankCalendar
from apps.core.refusals import Problem, Refusal
from apps.core.refusals import translatable as _
from apps.core.sheets.reading import fold
from apps.core.sheets.records import warn_of_unread
from apps.notes.rules.note import Note
from apps.notes.rules.terms import Terms
from apps.notes.rules.terms_text import read_terms
from apps.rates.rules.catalogue import BUILT_IN, Catalogue, Definition
from apps.rates.rules.headings import find_series
from apps.rates.rules.market import Market
from apps.rates.rules.preview import build_preview
from apps.rates.rules.sheet import LIMITS, Sheet, read_sheet

_LARGEST_TERMS = 2**20
T = TypeVar("T")


def make_parser(command: str, description: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog=f"cebur {command}", description=description)
    add = parser.add_argument
    add("terms", type=Path, metavar="TERMS", help="a JSON file of the note's terms")
    add("--rates", type=Path, metavar="SHEET", help="reference data, as CSV, XLSX or the SIE's JSON")
    add("--confirm", action="store_true", help="take values that look like fractions or that jump by over a fifth")
    add("--series-days", type=read_with(_read_term), metavar="N", help="the term of a reference that is not built in")
    add("--series-weekly", action="store_true", help="a reference that is not built in has one value a week")
    add("--titles", type=read_with(numbers.read_quantity), default=1, metavar="N", help="(default 1)")
    add("--json", action="store_true")
    return parser


def read_with(read: Callable[[str], T]) -> Callable[[str], T]:
    """Makes an option's type from one of our readers."""

    def read_option(text: str) -> T:
        try:
            return read(text)
        except Refusal as refusal:
            cause = refusal.detail(console.translator())
            raise argparse.ArgumentTypeError(f"{console.printable(text)}: {cause}") from None

    return read_option


def _read_term(text: str) -> int:
    if not (re.fullmatch("[0-9]{1,3}", text) and 1 <= int(text) <= 366):
        raise Refusal("term_invalid", _("A series' term is from 1 to 366 days."))
    return int(text)


@contextmanager
def naming_mistakes(prefix: str = "") -> Iterator[None]:
    """Starts each problem with the term that it is about, or with the prefix `--` with its option."""
    try:
        yield
    except Refusal as refusal:
        raise Refusal.of(_name(problem, prefix) for problem in refusal.problems) from None


def _name(problem: Problem, prefix: str) -> Problem:
    if problem.attr is None:
        return problem
    name = prefix + console.printable(problem.attr[:60])
    return Problem(problem.code, "%(name)s: %(cause)s", params={"name": name, "cause": problem})


def load_note(options: argparse.Namespace) -> Note:
    with naming_mistakes():
        terms = read_terms(_load_json(options.terms))
        catalogue = _make_catalogue(terms, options)
    sheet = _load_sheet(options, catalogue) if options.rates else Sheet(catalogue)
    series = {}
    for code in terms.list_series():
        values = {day: value for (name, day), value in sheet.rates.items() if name == code}
        if not values and code not in BUILT_IN:
            message = _("reference: %(code)s is not built in, so --rates needs a column with that heading.")
            raise Refusal("unknown_reference", message, code=code)
        series[code] = catalogue[code].with_values(values)
    return Note(terms, Market(BankCalendar(), series))


def _load_json(path: Path) -> object:
    data = console.read_file(path, _LARGEST_TERMS)
    try:
        # Given bytes, it reads UTF-8 and UTF-16, with or without a byte-order mark.
        return json.loads(data, parse_float=Decimal, parse_constant=str, object_pairs_hook=_refuse_repeats)
    except json.JSONDecodeError as error:
        message = _("The terms are not valid JSON, at line %(line)s, column %(column)s: %(cause)s.")
        raise Refusal("not_json", message, line=error.lineno, column=error.colno, cause=error.msg) from None
    except (ValueError, ArithmeticError, RecursionError):
        raise Refusal("not_json", _("The terms cannot be read. Save them as JSON, in UTF-8.")) from None


def _refuse_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    for name, count in Counter(name for name, _value in pairs).items():
        if count > 1:
            raise Refusal("repeated_term", _("This term is given twice."), attr=name)
    return dict(pairs)


def _make_catalogue(terms: Terms, options: argparse.Namespace) -> Catalogue:
    """Returns the built-in series, and the note's reference if it is another."""
    code = terms.reference
    known = find_series(fold(code), BUILT_IN)
    if known and not known.is_rate:
        raise Refusal("invalid_choice", _("Only a rate can be a note's reference."), attr="reference")
    if known and known.code != code:
        raise Refusal("invalid_choice", _("Write this series as %(code)s."), attr="reference", code=known.code)
    if known or not code:
        if options.series_days or options.series_weekly:
            raise Refusal("series_built_in", _("--series-days and --series-weekly are for a series not built in."))
        return BUILT_IN
    if terms.fixing == "equivalent" and not options.series_days:
        message = _("An equivalent rate depends on the series' term. Give it with --series-days.")
        raise Refusal("term_needed", message, attr="reference")
    added = Definition(code, code, term_days=options.series_days or 28, is_weekly=options.series_weekly)
    return {**BUILT_IN, code: added}


def _load_sheet(options: argparse.Namespace, catalogue: Catalogue) -> Sheet:
    calendar = BankCalendar()
    data = console.read_file(options.rates, LIMITS.size)
    # With no clock no day is in the future, so the same files always give the same answer.
    sheet = read_sheet(data, today=LAST_DAY, calendar=calendar, catalogue=catalogue)
    doubts = build_preview(sheet, {}, calendar).doubts
    if doubts and not options.confirm:
        raise Refusal.of([*doubts, Problem("unconfirmed", _("If these values are right, add --confirm."))])
    console.warn(warn_of_unread(sheet.unread_figures))
    return sheet
