"""Reads amounts, rates and percentages as people type them. It never guesses and never rounds."""

import re
import unicodedata
from decimal import Decimal

from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _

LONGEST = 48
_MARKS = str.maketrans(
    dict.fromkeys("’‘´`ʼʹ′‛ˊˋ\u0301\u0300", "'")
    | dict.fromkeys("−–‐‑", "-")
    | dict.fromkeys("\u200b\u200e\u200f\u202a\u202c\u2060\ufeff", "")
)
_CURRENCY = re.compile(r"^(?:mxn|mxp|mx)? ?\$? ?(?:mxn)? ?| ?(?:\$|pesos)? ?(?:mxn|mxp|m\.? ?n\.?)?$")
# Groups are tried first: money has no third decimal, so 10,000 and 10.000 are both ten thousand.
_AMOUNT = re.compile(r"(?P<whole>[1-9][0-9]{0,2}(?:[.,' ][0-9]{3})+|[0-9]+)(?:(?P<mark>[.,])(?P<cents>[0-9]+))?")
_PLAIN = re.compile(r"[+-]?(?:[0-9]+(?:[.,][0-9]+)?|[.,][0-9]+)")
_SCIENTIFIC = re.compile(r"[0-9.,]+e[+-]?[0-9]+")
BASIS_POINTS = re.compile(r"(?<![a-z])(?:bps?|p\.?b\.?s?|puntos? base|puntos basicos|basis points?)(?![a-z])")


def tidy(text: str) -> str:
    """One spelling for each kind of space, apostrophe, minus sign and digit."""
    if not text.isascii():
        # An accent that has found no letter by then was typed for an apostrophe.
        text = unicodedata.normalize("NFKC", unicodedata.normalize("NFC", text).translate(_MARKS))
    return " ".join(text.lower().split())


def read_amount(text: str) -> Decimal:
    if text.isascii() and text.isdigit() and len(text) <= LONGEST:
        return Decimal(text)
    bare = _CURRENCY.sub("", tidy(text)).removeprefix("'").removeprefix("+") if len(text) <= LONGEST else ""
    if _SCIENTIFIC.fullmatch(bare):
        raise Refusal("scientific_notation", _("Scientific notation may have lost digits. Write the amount in full."))
    if bare.startswith(("-", "(")):
        raise Refusal("negative_amount", _("An amount cannot be negative."))
    match = _AMOUNT.fullmatch(bare)
    if not match:
        raise Refusal("not_an_amount", _("This is not an amount in pesos. Write it like 30,000,000."))
    whole, mark, cents = match["whole"], match["mark"], match["cents"] or ""
    mixed = ("." in whole and "," in whole) or (mark is not None and mark in whole)
    if mixed or len(cents) == 3 or cents[2:].strip("0"):
        raise Refusal("ambiguous_amount", _("The separators can be read in two ways. Write it like 30,000,000.00."))
    return Decimal(f"{re.sub('[^0-9]', '', whole)}.{cents[:2]:0<2}")


def read_rate(text: str, *, basis_points: bool = False) -> Decimal:
    """In percentage points. A unit in the text wins over `basis_points`."""
    bare, named = BASIS_POINTS.subn("", tidy(text))
    if "%" in bare and not named:
        bare = bare.replace("%", "", 1)
        basis_points = False
    value = _plain(bare)
    if value is None and _SCIENTIFIC.fullmatch(bare):
        raise Refusal("scientific_notation", _("Scientific notation may have lost digits. Write the rate in full."))
    if value is None:
        raise Refusal("not_a_rate", _("This is not a rate. Write it like 7.25, 7.25%% or 25 pb."))
    if not (named or basis_points):
        return value
    if re.fullmatch(r"[1-9][.,][0-9]{3}", bare.strip()):
        raise Refusal(
            "ambiguous_rate", _("This mark could be for thousands or for decimals. Write the rate in percent.")
        )
    return Decimal(f"{value:f}E-2")


def read_percent(text: str) -> Decimal:
    value = _plain(tidy(text).replace("%", "", 1))
    if value is None:
        raise Refusal("not_a_percent", _("This is not a percentage. Write a whole number from 1 to 100."))
    return value


def read_price(text: str) -> Decimal:
    """A price may have three decimals, so a lone comma before three digits could be read in two ways."""
    bare = tidy(text).removeprefix("$").strip()
    if re.fullmatch(r"[1-9][0-9]{0,2}(,[0-9]{3})+\.[0-9]+", bare):
        bare = bare.replace(",", "")
    if (value := _plain(bare)) is None or re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", bare):
        raise Refusal("not_a_price", _("This is not a price. Write it like 1250.50."))
    return value


def read_quantity(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,15}|[1-9][0-9]{0,2}([,' ][0-9]{3}){1,4}", bare := tidy(text)):
        raise Refusal("not_a_quantity", _("This is not a whole number of titles. Write it like 1,500."))
    return int(re.sub("[^0-9]", "", bare))


def _plain(text: str) -> Decimal | None:
    text = re.sub(r"^([+-]) ", r"\1", text.strip().removeprefix("'"))
    return Decimal(text.replace(",", ".")) if len(text) <= LONGEST and _PLAIN.fullmatch(text) else None
