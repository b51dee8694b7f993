"""Notices a sheet that says, outside its figures, that they are not plain pesos."""

import re
import unicodedata
from collections.abc import Iterable

from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.core.sheets.cells import Row
from apps.core.sheets.reading import fold

CURRENCY_HEADING = re.compile(r"(?:tipo de |clave de )?(?:monedas?|divisas?)(?: del? .+)?|(?:\w+ )?currency|ccy|cur")
UNIT_HEADING = re.compile(r"unidad(?:es)?|units?|escala|scale")
_PESOS = {"", "mxn", "mxp", "mx", "mn", "m n", "peso", "pesos", "pesos mexicanos", "mexican pesos", "moneda nacional"}
_SCALES = r"miles|millones|mm?dp|mm|thousands?|millions?"
_CURRENCIES = r"usd|us ?\$|u\.s\.d|dls|dlls|dolar(?:es)?|(?:us )?dollars?|eur|euros?|udis?"
_LABELS = r"en|in|cifras|montos?|importes?|posturas|figures|amounts?|moneda|divisa|currency|unidad(?:es)?|units?"
_OTHER_UNIT = re.compile(
    # "Cifras en millones" gives a unit. "Monto: 500 millones" and "USD 18.50" do not.
    rf"(?:^|[(\[]|\b(?:{_LABELS})\b)[\s:=$-]*(?:(?:mxn|pesos)[\s,]*)?(?:{_SCALES}|{_CURRENCIES})(?![a-z]|[\s$]*[0-9])"
    r"|\b(?:miles|thousands) (?:de|of) (?:pesos|mxn|titulos)"
    # ($000), '000s and x 1,000.
    r"|(?<![0-9])(?:[($']|\bx ?1[,.]?)'?000'?s?(?![0-9]|[.,][0-9])"
)


def names_other_unit(text: str) -> bool:
    """A programme's amount is usually followed by "o su equivalente en UDIS", which is no unit of the sheet's."""
    plain = _strip_accents(text[:1000].replace("€", " eur "))
    return bool(_OTHER_UNIT.search(re.sub(r"\bequivalente? (?:en|in)\b", "equivalent to", plain)))


def check_notes(rows: Iterable[Row]) -> None:
    """Checks the lines above or below a table."""
    for row in rows:
        cells = [cell[:500] for cell in row if cell]
        # A label and its value may be in cells of their own.
        for text in (" ".join(cells)[:1000], *cells):
            if names_other_unit(text):
                message = _("The sheet says “%(note)s”. Write amounts in full, in pesos, and remove that line.")
                raise Refusal("other_unit", message, attr="sheet", note=" ".join(text.split())[:120])


def find_checks(header: Row) -> dict[int, bool]:
    """Returns the places of the columns that give each row's unit, and whether each is a column of currencies."""
    folded = dict(enumerate(map(fold, header)))
    currencies = {index: True for index, heading in folded.items() if CURRENCY_HEADING.fullmatch(heading)}
    return currencies | {index: False for index, heading in folded.items() if UNIT_HEADING.fullmatch(heading)}


def check_unit(text: str, *, is_currency: bool) -> None:
    """A column of units may also name parts of a firm, so only a scale or a currency is refused there."""
    is_pesos = fold(text) in _PESOS and not re.search("[€£¥]", text)
    if not is_pesos and (is_currency or names_other_unit(text)):
        raise Refusal("other_unit", _("This row is not in pesos. Write amounts in full, in pesos."))


def _strip_accents(text: str) -> str:
    return unicodedata.normalize("NFKD", text.replace("’", "'")).encode("ascii", "ignore").decode().lower()
