from decimal import Decimal

from apps.core.money import has_places
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _


def require_range(value: Decimal, low: int, high: int, places: int, attr: str) -> None:
    if not (low <= value <= high and has_places(value, places)):
        message = _("Give a number from %(low)s to %(high)s, with at most %(places)s decimals.")
        raise Refusal("out_of_range", message, attr=attr, low=low, high=f"{high:,}", places=places)
