"""A note's ISIN (ISO 6166)."""

from stdnum import isin

from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _


def read_isin(typed: str) -> str:
    """Returns it in capitals and without spaces. It refuses one whose check digit does not match."""
    if not (typed.isascii() and isin.is_valid(typed)):
        message = _("This is not an ISIN. It has 12 letters and digits, and the last one checks the rest.")
        raise Refusal("isin_invalid", message, attr="isin")
    return isin.compact(typed)
