"""What the calculator may be asked. The commands, the API and the page all come through here."""

from dataclasses import replace
from decimal import Decimal

from apps.core.money import has_places
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.notes.rules.note import PRICE_PLACES
from apps.notes.rules.pricing import Pricer, Quote
from apps.notes.rules.tax import Withholding

MOST_TITLES = 10**12
GIVEN = ("yield", "spread", "price")


def check_titles(titles: int) -> int:
    if not 1 <= titles <= MOST_TITLES:
        raise Refusal("titles_invalid", _("The titles are from 1 to 1,000,000,000,000."), attr="titles")
    return titles


def make_withholding(percent: Decimal | None) -> Withholding | None:
    if percent is None:
        return None
    if not (0 <= percent < 100 and has_places(percent, 6)):
        message = _("The yearly rate of ISR is from 0 to below 100, with at most 6 decimals.")
        raise Refusal("withholding_invalid", message, attr="withholding")
    return Withholding(percent)


def find_quote(pricer: Pricer, given: str, figure: Decimal) -> Quote:
    """Quotes a note from one of `GIVEN`. A refusal of the figure is under that name."""
    if given == "yield" and pricer.is_by_spread:
        raise Refusal("quoted_by_spread", _("A floating note is quoted by its spread, not by a yield."), attr=given)
    if given == "spread" and not pricer.is_by_spread:
        raise Refusal("quoted_by_yield", _("A note with no reference is quoted by its yield."), attr=given)
    if not (abs(figure) < 10**9 and has_places(figure, PRICE_PLACES)):
        raise Refusal("figure_invalid", _("Write a figure below 1,000,000,000, with at most 6 decimals."), attr=given)
    try:
        return pricer.quote_price(figure) if given == "price" else pricer.quote_rate(figure)
    except Refusal as refusal:
        if refusal.code != "no_price":
            raise
        raise Refusal.of(replace(problem, attr=given) for problem in refusal.problems) from None
