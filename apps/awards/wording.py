"""A result in words, the same on pages, in PDFs and in e-mail."""

from decimal import Decimal

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from apps.awards.models import Ending, Result
from apps.awards.queries.results import Position
from apps.awards.rules.allotments import ClientAward
from apps.convocatorias.models import Auction, Mode
from apps.convocatorias.wording import Facts
from apps.core.figures import amount_in, day, pesos, price, rate, rate_over, whole
from apps.core.money import titles_of
from apps.notes.rules.note import PRICE_PLACES

# A longer list of prices is left to the bidder's own bids, on its page and in its spreadsheet.
MOST_PRICES = 12


def issue_rate(result: Result) -> str:
    return rate_over(result.auction.get_reference_display(), result.rate)


def _price_text(value: Decimal | None, result: Result) -> str:
    return price_in(value, result.auction)


def price_in(value: Decimal | None, auction: Auction, places: int | None = None) -> str:
    """Spells a figure for one title, in the note's currency."""
    figure = price(value, auction.price_decimals if places is None else places)
    return f"${figure}" if auction.currency == "MXN" else f"{figure} {auction.currency}"


def _face_text(value: Decimal, result: Result) -> str:
    return amount_in(value, result.auction.currency)


def _state_accrued(result: Result) -> Facts:
    if not result.accrued:
        return []
    return [(_("Accrued interest per title"), price_in(result.accrued, result.auction, PRICE_PLACES))]


def _state_udi(result: Result) -> Facts:
    udi = result.auction.settlement_udi
    return [(_("UDI of the settlement date"), f"${udi:f}")] if udi else []


def headline(result: Result) -> Facts:
    """States the result to anyone. It has a price only if every winner pays that price."""
    if result.is_void:
        return [(_("Result"), _("Void")), (_("Reason"), str(Ending(result.ending).label))]
    facts = [(_("Amount issued"), _face_text(result.amount, result))]
    facts.append((str(Mode(result.auction.mode).label), issue_rate(result)))
    if result.auction.mode == Mode.SINGLE:
        facts.append((_("Price per title"), _price_text(result.price, result)))
    if not result.is_brief:
        facts.append((_("Bid-to-cover"), f"{result.bid_to_cover}×"))
    return facts


def details(result: Result) -> Facts:
    if result.is_void:
        return []
    facts = [(_("Titles"), whole(titles_of(result.amount)))]
    if result.auction.currency != "MXN":
        facts.append((_("In pesos on the issue date"), pesos(result.amount_in_pesos)))
    if result.auction.mode == Mode.WEIGHTED:
        facts.append((_("Price at the weighted rate"), _price_text(result.price, result)))
    facts += [*_state_accrued(result), *_state_udi(result)]
    if not result.is_brief:
        facts += _figures_of_the_book(result) if result.auction.is_auctioned else _figures_of_the_deal(result)
    if result.reference_rate is not None:
        label = _("Reference rate entered by the issuer") if result.reference_entered else _("Reference rate used")
        facts.append((label, f"{rate(result.reference_rate)}% ({day(result.reference_day)})"))
    return facts


def _figures_of_the_deal(result: Result) -> Facts:
    return [(_("Proceeds"), pesos(result.proceeds)), (_("Buyers"), whole(result.winning_bids))]


def _figures_of_the_book(result: Result) -> Facts:
    facts = [(_("Proceeds"), pesos(result.proceeds))]
    if result.proceeds != result.amount_in_pesos:
        facts.append((_("Proceeds less face value"), pesos(result.proceeds - result.amount_in_pesos)))
    facts += [
        (_("Valid demand"), _face_text(result.demand, result)),
        (_("Lowest accepted"), f"{rate(result.lowest_rate)}%"),
        (_("Highest accepted (cut-off)"), f"{rate(result.cutoff)}%"),
        (_("Weighted average accepted"), f"{rate(result.weighted_rate)}%"),
        (_("Filled at the cut-off"), f"{result.filled_at_cutoff}%"),
        (_("Valid bids, and those that won"), f"{result.bids:,} / {result.winning_bids:,}"),
        (_("Bidders, and those that won"), f"{result.bidders:,} / {result.winners:,}"),
    ]
    if result.noncompetitive is not None:
        facts.append((_("To non-competitive bids"), _face_text(result.noncompetitive, result)))
    if result.trimmed_bids is not None:
        facts.append((_("Bids trimmed by the cap"), f"{result.trimmed_bids:,}"))
    if result.struck:
        facts.append((_("Bids struck out"), f"{result.struck:,}"))
    if result.top_up:
        facts.append((_("Taken by the underwriter"), _face_text(result.top_up, result)))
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
        (_("Your award"), _face_text(position.amount, result)),
        (_("Titles"), whole(position.titles)),
        *prices(position, result),
        *_state_accrued(result),
        *_state_udi(result),
        (_("Cash due"), pesos(position.cash)),
        (_("Settlement date"), day(result.auction.settlement_date)),
    ]


def name_status(status: str) -> str:
    names = {
        "won": pgettext("bid", "Won"),
        "lost": pgettext("bid", "Lost"),
        "struck": _("Struck out"),
        "void": _("Void"),
    }
    return names[status]


def state_client_award(award: ClientAward, result: Result) -> Facts:
    """States a client's own part, and of the result only the rate that its note bears."""
    auction = result.auction
    client = award.client
    names = [(_("Client"), client.name or _("Own account")), (_("Contract"), client.contract), (_("RFC"), client.rfc)]
    names += [(_("Ticker"), auction.ticker), (_("ISIN"), auction.isin)]
    facts = [(label, value) for label, value in names if value]
    if not result.is_void:
        facts.append((str(Mode(auction.mode).label), issue_rate(result)))
    if not award.titles:
        return facts
    facts += [(_("Your award"), _face_text(award.amount, result)), (_("Titles"), whole(award.titles))]
    if len(award.prices) == 1:
        facts.append((_("Your price"), _price_text(award.prices[0], result)))
    return [
        *facts,
        *_state_accrued(result),
        *_state_udi(result),
        (_("Cash due"), pesos(award.cash)),
        (_("Settlement date"), day(auction.settlement_date)),
        (_("Maturity date"), day(auction.maturity_date)),
    ]
