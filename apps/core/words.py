"""Amounts in words, as on a cheque."""

import re
from decimal import Decimal

from apps.core.money import units


def count_in_words(count: int, language: str) -> str:
    """As it is said before a noun."""
    from num2words import num2words  # It loads fifty languages, and most processes never spell a number.

    if not language.startswith("es"):
        return num2words(count, lang="en").replace(",", "")
    # "Uno" shortens before a noun, and num2words leaves it long.
    words = re.sub(r"\buno\b", "un", num2words(count, lang="es").replace("veintiuno", "veintiún"))
    return f"{words} de" if count and count % 1_000_000 == 0 else words


def pesos_in_words(amount: Decimal, language: str) -> str:
    whole, cents = divmod(units(amount, 2), 100)
    noun = "peso" if whole == 1 else "pesos"
    if not language.startswith("es"):
        return f"{count_in_words(whole, language)} {noun} {cents:02}/100 MXN"
    return f"{count_in_words(whole, language)} {noun} {cents:02}/100 M.N."


def udis_in_words(amount: Decimal, language: str) -> str:
    """Spells whole UDIs. In Spanish the noun is feminine, and so are the hundreds that count it."""
    count = units(amount, 0)
    words = count_in_words(count, language)
    if not language.startswith("es"):
        return f"{words} UDIs"
    millions, rest = re.fullmatch(r"(.*ill(?:ón|ones))?(.*)", words).groups("")  # type: ignore[union-attr]
    rest = re.sub(r"ientos\b", "ientas", rest)
    return f"{millions}{re.sub(r'[uú]n$', 'una', rest)} unidades de inversión (UDIS)"
