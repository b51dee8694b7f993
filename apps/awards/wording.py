"""A result in words, the same on pages, in PDFs and in e-mail."""

from django.utils.translation import gettext as _

from apps.awards.models import Ending, Result
from apps.awards.queries.results import Position
from apps.convocatorias.models import Mode
from apps.convocatorias.wording import Facts
from apps.core.templatetags.figures import day, pesos, price, rate, rate_over, whole


def issue_rate(result: Result) -> str:
    return rate_over(result.auction.get_reference_display(), result.rate)


def headline(result: Result) -> Facts:
    if result.is_void:
        return [(_("Result"), _("Void")), (_("Reason"), str(Ending(result.ending).label))]
    return [
        (_("Amount issued"), pesos(result.amount)),
        (str(Mode(result.auction.mode).label), issue_rate(result)),
        (_("Price per title"), f"${price(result.price, result.auction.price_decimals)}"),
        (_("Bid-to-cover"), f"{result.bid_to_cover}×"),
    ]


def details(result: Result) -> Facts:
    if result.is_void:
        return []
    facts = [
        (_("Titles"), whole(result.amount / 100)),
        (_("Proceeds"), pesos(result.proceeds)),
        (_("Valid demand"), pesos(result.demand)),
        (_("Lowest accepted"), f"{rate(result.lowest_rate)}%"),
        (_("Highest accepted (cut-off)"), f"{rate(result.cutoff)}%"),
        (_("Weighted average accepted"), f"{rate(result.weighted_rate)}%"),
        (_("Filled at the cut-off"), f"{result.filled_at_cutoff}%"),
        (_("Valid bids, and those that won"), f"{result.bids:,} / {result.winning_bids:,}"),
        (_("Bidders, and those that won"), f"{result.bidders:,} / {result.winners:,}"),
    ]
    if result.proceeds != result.amount:
        facts.insert(2, (_("Proceeds less face value"), pesos(result.proceeds - result.amount)))
    if result.struck:
        facts.append((_("Bids struck out"), f"{result.struck:,}"))
    if result.top_up:
        facts.append((_("Taken by the underwriter"), pesos(result.top_up)))
    if result.reference_rate is not None:
        facts.append((_("Reference rate used"), f"{rate(result.reference_rate)}% ({day(result.reference_day)})"))
    return facts


def award(position: Position, result: Result) -> Facts:
    facts = [(_("Your award"), pesos(position.amount)), (_("Titles"), whole(position.titles))]
    if position.price is not None:
        facts.append((_("Your price"), f"${price(position.price, result.auction.price_decimals)}"))
    return [*facts, (_("Cash due"), pesos(position.cash)), (_("Settlement date"), day(result.auction.settlement_date))]
