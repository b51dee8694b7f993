"""Amounts in words, as on a cheque."""

import re
from decimal import Decimal

from num2words import num2words

from apps.core.money import units


def pesos_in_words(amount: Decimal, language: str) -> str:
    whole, cents = divmod(units(amount, 2), 100)
    noun = "peso" if whole == 1 else "pesos"
    if not language.startswith("es"):
        return f"{num2words(whole, lang='en').replace(',', '')} {noun} {cents:02}/100 MXN"
    # "Uno" shortens before a noun, and every "uno" here stands before one; num2words leaves it long.
    words = re.sub(r"\buno\b", "un", num2words(whole, lang="es").replace("veintiuno", "veintiún"))
    link = " de" if whole and whole % 1_000_000 == 0 else ""
    return f"{words}{link} {noun} {cents:02}/100 M.N."
