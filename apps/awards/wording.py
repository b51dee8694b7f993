"""A result in words, the same on pages, in PDFs and in e-mail."""

from decimal import Decimal

from django.utils.translation import gettext as _

from apps.awards.models import Ending, Result
from apps.awards.queries.results import Position
from apps.convocatorias.models import Mode
from apps.convocatorias.wording import Facts
from apps.core.figures import day, pesos, price, rate, rate_over, whole

# A longer list of prices is left to the bidder's own bids, on its page and in its spreadsheet.
MOST_PRICES = 12


def issue_rate(result: Result) -> str:
    return rate_over(result.auction.get_reference_display(), result.rate)


def _price_text(value: Decimal | None, result: Result) -> str:
    return f"${price(value, result.auction.price_decimals)}"


def headline(result: Result) -> Facts:
    """States the result to anyone. It has a price only if every winner pays that price."""
    if result.is_void:
        return [(_("Result"), _("Void")), (_("Reason"), str(Ending(result.ending).label))]
    facts = [(_("Amount issued"), pesos(result.amount)), (str(Mode(result.auction.mode).label), issue_rate(result))]
    if result.auction.mode == Mode.SINGLE:
        facts.append((_("Price per title"), _price_text(result.price, result)))
    if not result.is_brief:
        facts.append((_("Bid-to-cover"), f"{result.bid_to_cover}×"))
    return facts


def details(result: Result) -> Facts:
    if result.is_void:
        return []
    facts = [(_("Titles"), whole(result.amount / 100))]
    if result.auction.mode == Mode.WEIGHTED:
        facts.append((_("Price at the weighted rate"), _price_text(result.price, result)))
    if not result.is_brief:
        facts += _figures_of_the_book(result)
    if result.reference_rate is not None:
        label = _("Reference rate entered by the issuer") if result.reference_entered else _("Reference rate used")
        facts.append((label, f"{rate(result.reference_rate)}% ({day(result.reference_day)})"))
    return facts


def _figures_of_the_book(result: Result) -> Facts:
    facts = [(_("Proceeds"), pesos(result.proceeds))]
    if result.proceeds != result.amount:
        facts.append((_("Proceeds less face value"), pesos(result.proceeds - result.amount)))
    facts += [
        (_("Valid demand"), pesos(result.demand)),
        (_("Lowest accepted"), f"{rate(result.lowest_rate)}%"),
        (_("Highest accepted (cut-off)"), f"{rate(result.cutoff)}%"),
        (_("Weighted average accepted"), f"{rate(result.weighted_rate)}%"),
        (_("Filled at the cut-off"), f"{result.filled_at_cutoff}%"),
        (_("Valid bids, and those that won"), f"{result.bids:,} / {result.winning_bids:,}"),
        (_("Bidders, and those that won"), f"{result.bidders:,} / {result.winners:,}"),
    ]
    if result.struck:
        facts.append((_("Bids struck out"), f"{result.struck:,}"))
    if result.top_up:
        facts.append((_("Taken by the underwriter"), pesos(result.top_up)))
    return facts


def prices(position: Position, result: Result) -> Facts:
    """States what the bidder pays for a title, which at a weighted rate differs with the rate of each bid."""
    lots = position.lots
    if len(lots) == 1:
        return [(_("Your price"), _price_text(lots[0].price, result))]
    if len(lots) > MOST_PRICES:
        ends = {"lowest": _price_text(lots[-1].price, result), "highest": _price_text(lots[0].price, result)}
        return [(_("Your prices"), _("From %(lowest)s to %(highest)s. Your bids show each one.") % ends)]
    label = _("Your price for %(titles)s titles")
    return [(label % {"titles": whole(lot.titles)}, _price_text(lot.price, result)) for lot in lots]


def award(position: Position, result: Result) -> Facts:
    return [
        (_("Your award"), pesos(position.amount)),
        (_("Titles"), whole(position.titles)),
        *prices(position, result),
        (_("Cash due"), pesos(position.cash)),
        (_("Settlement date"), day(result.auction.settlement_date)),
    ]
