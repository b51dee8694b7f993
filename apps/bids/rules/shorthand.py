"""A dealer's shorthand: 50m, 50 mdp, 1.5 mil millones and TIIE+0.35. Whoever reads it shows it back in full."""

import re
from decimal import Decimal

from apps.core.numbers import LONGEST, tidy
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _

_MILLION = 1_000_000
_SCALES = {
    **dict.fromkeys(("k", "mil"), 1000),
    **dict.fromkeys(("m", "mdp", "millon", "millón", "millones", "million", "millions"), _MILLION),
    "mil millones": 1000 * _MILLION,
}
# Some desks mean millions by these, and others thousands of millions.
_AMBIGUOUS = ("mm", "mmdp")
_AMOUNT = re.compile(
    rf"(?P<sign>\$ ?)?(?P<number>[0-9][0-9.,]*) ?(?P<scale>{'|'.join([*_SCALES, *_AMBIGUOUS])})"
    r"(?: (?:de )?(?P<unit>pesos|mxn|udis?))?"
)
_GROUPED = re.compile(r"[1-9][0-9]{0,2}(?:,[0-9]{3})+(?:\.[0-9]{1,2})?")
# With three decimals, 1.500 could be either one and a half or fifteen hundred.
_PLAIN = re.compile(r"[0-9]+(?:[.,][0-9]{1,2})?")
_OVER_REFERENCE = re.compile(r"(?P<name>(?:f-?)?tiie[a-z0-9 ]*?|cetes?[0-9 ]*?) ?(?P<sign>[+-]) ?(?P<spread>[0-9.,].*)")
_SERIES = {
    **dict.fromkeys(("tiief", "ftiie", "tiiefondeo", "tiiedefondeo"), "tiie_fondeo"),
    **dict.fromkeys(("cetes28", "cete28"), "cetes"),
}


def is_short_amount(text: str) -> bool:
    return len(text) <= LONGEST and bool(_AMOUNT.fullmatch(tidy(text)))


def is_over_reference(text: str) -> bool:
    return len(text) <= LONGEST and bool(_OVER_REFERENCE.fullmatch(tidy(text)))


def expand_amount(text: str) -> str:
    """Returns an amount in full, with any unit that it named. Any other text is returned as it is."""
    typed = _AMOUNT.fullmatch(tidy(text)) if len(text) <= LONGEST else None
    if typed is None:
        return text
    if typed["scale"] in _AMBIGUOUS:
        message = _("“mm” can mean millions or thousands of millions. Write it like 50m or 1.5 mil millones.")
        raise Refusal("ambiguous_amount", message)
    if _GROUPED.fullmatch(typed["number"]):
        number = Decimal(typed["number"].replace(",", ""))
    elif _PLAIN.fullmatch(typed["number"]):
        number = Decimal(typed["number"].replace(",", "."))
    else:
        raise Refusal("ambiguous_amount", _("The separators can be read in two ways. Write it like 30,000,000.00."))
    sign = "$" if typed["sign"] or typed["scale"] == "mdp" else ""
    return f"{sign}{number * _SCALES[typed['scale']]:.0f} {typed['unit'] or ''}".strip()


def strip_reference(text: str, reference: str) -> str:
    """Returns the spread in a rate like TIIE+0.35, if that is the auction's reference. Other text stays as it is."""
    typed = _OVER_REFERENCE.fullmatch(tidy(text)) if len(text) <= LONGEST else None
    if typed is None:
        return text
    if not reference:
        raise Refusal("spread_in_fixed_auction", _("This is a spread, and this auction takes whole rates."))
    name = re.sub("[ -]", "", typed["name"])
    is_family = name in ("tiie", "cete", "cetes") and reference.startswith(name)
    if not (is_family or _SERIES.get(name) == reference or name == reference.replace("_", "")):
        raise Refusal("other_reference", _("This auction's spreads are over another reference."))
    return typed["sign"] + typed["spread"]
