"""What a number looks like in a cell, given the cell's format code."""

import re
from decimal import ROUND_HALF_UP, Decimal
from functools import lru_cache
from typing import NamedTuple

from apps.core.numbers import BASIS_POINTS
from apps.core.refusals import Problem
from apps.core.refusals import translatable as _
from apps.core.sheets.cells import Number, mark

# Excel keeps no more digits of a number.
SIGNIFICANT_DIGITS = 15
# A subtraction spoils the last few: 7.35 - 7.3 is stored as 0.0499999999999998, and shown as 0.05.
_SOUND_DIGITS, _NOISE = 12, 1e-6

_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|general|e[+-]0+|.', re.I | re.S)
# What a format may write beside a figure without changing its meaning.
_HARMLESS = re.compile(r"m\.? ?n\.?|mx[np]?|pesos|t[ií]tulos|acciones|anual|[\s$()+\-'.,%]", re.I)
_PESOS = re.compile(r"m\.? ?n|mx|pesos|\$", re.I)
_MEXICO = re.compile(r"(?:0*80a|es-mx)?", re.I)


class _Section(NamedTuple):
    """A format has up to three of these for numbers: for positive ones, negative ones and zero."""

    # Its pieces in order: a digit's place, or text in quotes.
    pieces: list[str]
    # The digits' places alone, such as #,##0.00 or G for General.
    places: str
    text: str
    is_foreign: bool

    @property
    def changes_unit(self) -> bool:
        """A comma after the last digit divides by a thousand."""
        is_scaled = bool(re.search(r",(?![#0?])", self.places))
        words = _HARMLESS.sub("", BASIS_POINTS.sub("", self.text.lower()))
        return is_scaled or self.is_foreign or bool(words)


def show_number(value: float, code: str) -> str:
    """Returns the cell as text, with the unit that its format gives it."""
    sound = f"{value:.{_SOUND_DIGITS}g}"
    number = Decimal(sound if abs(float(sound) - value) < _NOISE else f"{value:.{SIGNIFICANT_DIGITS}g}")
    if code in ("General", "@"):
        return Number(f"{number:f}")
    sections = _split_sections(code)
    place = 0 if number > 0 else 1 if number < 0 else 2
    section = sections[place if place < len(sections) else 0]
    if not section.places and not number:
        return section.text.strip(" $")
    if "%" in section.places:
        number = number.scaleb(2)
    unit = _name_unit(section)
    cell = Number(f"{number:f}{unit}")
    if not section.places:
        return mark(cell, flaw=Problem("hidden_cell", _("This cell's format keeps its value hidden.")))
    cell.shows_pesos = bool(_PESOS.search(section.text))
    # A condition in brackets chooses among the sections, so then any of them may apply.
    if any(one.changes_unit for one in (sections if re.search(r"\[[<>=]", code) else [section])):
        message = _("Its format, %(format)s, shows another unit or currency. Use a plain format, in pesos.")
        cell.figure_flaw = Problem("other_unit", message, None, {"format": code[:60]})
    elif (shown := _round_as_shown(number, section.places)) != number:
        cell.rounded = f"{shown:f}{unit}"
    if number >= 0 and number == int(number) and re.fullmatch(r"[#0]*0", section.places) and code != "0":
        cell.code = _fill_places(str(int(number)), section.pieces)
    return cell


@lru_cache(maxsize=1000)
def _split_sections(code: str) -> list[_Section]:
    groups: list[list[str]] = [[]]
    for token in _TOKEN.findall(code[:300]):
        if token == ";":
            groups.append([])
        else:
            groups[-1].append(token)
    return [_read_section(tokens) for tokens in groups[:3] if "@" not in tokens or len(groups) == 1] or [
        _read_section(["General"])
    ]


def _read_section(tokens: list[str]) -> _Section:
    pieces: list[str] = []
    is_foreign = False
    for token in tokens:
        if token.startswith("[$"):
            symbol, _dash, region = token[2:-1].partition("-")
            # Each country's "$" is a currency of its own.
            is_foreign = is_foreign or (symbol == "$" and not _MEXICO.fullmatch(region))
            pieces.append(f'"{symbol}')
        elif token.lower() in ("general", "@"):
            pieces.append("G")
        elif token in "0#?.,%" or re.fullmatch(r"e[+-]0+", token, re.I):
            pieces.append(token[0].upper())
        elif token[0] not in "[_*":
            pieces.append('"' + token.removeprefix("\\").strip('"'))
    places = "".join(piece for piece in pieces if piece[0] != '"')
    text = "".join(piece[1:] for piece in pieces if piece[0] == '"')
    # An accounting format pads its dash for zero with blank digits.
    return _Section(pieces, places if places.strip("?") else "", text, is_foreign)


def _name_unit(section: _Section) -> str:
    if "%" in section.places + section.text:
        return "%"
    return " pb" if BASIS_POINTS.search(section.text.lower()) else ""


def _round_as_shown(number: Decimal, places: str) -> Decimal:
    if "G" in places:
        return number
    decimals = len(re.findall("[0#?]", places.partition(".")[2]))
    exponent = number.adjusted() - decimals if "E" in places else -decimals
    if exponent <= int(number.as_tuple().exponent):
        return number
    return number.quantize(Decimal(1).scaleb(exponent), ROUND_HALF_UP)


def _fill_places(digits: str, pieces: list[str]) -> str:
    """Digits take their places from the right, and the first place takes all that are left."""
    first_place = next(index for index, piece in enumerate(pieces) if piece[0] != '"')
    shown = ""
    for index, piece in reversed(list(enumerate(pieces))):
        if piece[0] == '"':
            shown = piece[1:] + shown
            continue
        taken = digits if index == first_place else digits[-1:]
        digits = digits.removesuffix(taken)
        shown = (taken or piece.strip("#")) + shown
    return shown.strip()
