"""Reads the amounts of an auction that is bid in UDIs. Pesos taken for UDIs would bind a bidder to many times more."""

import re
from collections.abc import Iterable
from decimal import Decimal

from apps.core import numbers
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.core.sheets import units
from apps.core.sheets.cells import Number, Row

_UDIS = re.compile(r"(?<![a-z])(?:udi'?s?|mxv|unidades de inversi[oó]n)(?![a-z])", re.I)
_PESOS = r"(?<![a-z])(?:pesos?|mxn|mxp|m\.? ?n|moneda nacional)(?![a-z])"
_LABELS = r"en|in|cifras|montos?|importes?|posturas|figures|amounts?|moneda|divisa|currency|unidad(?:es)?|units?"
# "Cifras en pesos" gives a unit. "Monto: 500 millones de pesos" and "se liquida en pesos" do not.
_SAYS_PESOS = re.compile(
    rf"(?:^|[(\[]|\b(?:{_LABELS})\b)(?<!liquida en)(?<!settles in)[\s:=$-]*{_PESOS}(?![\s$]*[0-9])", re.I
)


def drop_udis(text: str) -> str:
    """Returns the text without the word. If it has none it is returned as it is, with all that is known of its cell."""
    return _UDIS.sub("", text).strip() if _UDIS.search(text) else text


def names_pesos(text: str) -> bool:
    tidy = numbers.tidy(text[:1000])
    return "$" in tidy or bool(re.search(rf"{_PESOS}|^mx\b|^mx[0-9]", tidy))


def strip_unit(text: str) -> str:
    """Returns an amount's bare figure, unless it says that it is pesos."""
    if isinstance(text, Number) and (text.shows_pesos or (text.figure_flaw and text.figure_flaw.code == "other_unit")):
        raise Refusal("other_unit", _("This auction is bid in UDIs. Give this cell a plain format, with no currency."))
    if names_pesos(text):
        raise Refusal("other_unit", _("This auction is bid in UDIs. Write the amount in UDIs, with no peso sign."))
    return drop_udis(text)


def read_amount_in(text: str, unit: str) -> Decimal:
    if unit == "MXN":
        return numbers.read_amount(text)
    try:
        return numbers.read_amount(strip_unit(text))
    except Refusal as refusal:
        if refusal.code != "not_an_amount":
            raise
        raise Refusal("not_an_amount", _("This is not an amount in UDIs. Write it like 30,000,000.")) from None


def _names_other_unit(text: str) -> bool:
    return bool(_SAYS_PESOS.search(text[:1000])) or units.names_other_unit(drop_udis(text))


def check_notes(rows: Iterable[Row]) -> None:
    """Checks the lines above or below a table."""
    for row in rows:
        cells = [cell[:500] for cell in row if cell]
        for text in (" ".join(cells)[:1000], *cells):
            if _names_other_unit(text):
                message = _("The sheet says “%(note)s”. Write amounts in full, in UDIs, and remove that line.")
                raise Refusal("other_unit", message, attr="sheet", note=" ".join(text.split())[:120])


def check_unit(text: str, *, is_currency: bool) -> None:
    """Checks a cell that gives its row's currency, or that may give its unit."""
    is_other = bool(drop_udis(text)) if is_currency else _names_other_unit(text)
    if is_other:
        raise Refusal("other_unit", _("This row is not in UDIs. Write amounts in full, in UDIs."))
