"""Who may act on a book, and when. The services and the screens that lead to them both ask here."""

from collections.abc import Mapping
from datetime import datetime

from apps.awards.queries.books import Choice
from apps.convocatorias.models import Auction, Mode
from apps.convocatorias.queries import auctions, outages
from apps.core.calendar import local_text
from apps.core.refusals import Conflict
from apps.core.refusals import translatable as _
from apps.participants.models import User


def voids_all(choices: Mapping[int, Choice]) -> bool:
    return all(choice.amount is None for choice in choices.values())


def check_time(auction: Auction, now: datetime, *, to_void: bool) -> None:
    """Refuses an act on the book outside its time.

    The issuer may declare it void at any time. All else waits for the close.
    """
    if not auction.is_live:
        raise Conflict("auction_over", _("This auction is over."))
    if now < auction.closes_at and not to_void:
        message = _("Bidding closes at %(closes)s. Wait until then.")
        raise Conflict("not_closed", message, closes=local_text(auction.closes_at))
    if outages.held_until(auction, now):
        raise Conflict("outage_open", _("The two hours to decide have passed. Suspend or cancel instead."))
    if now >= auction.schedule.lapses_at:
        raise Conflict("lapsed", _("The two hours to decide have passed."))


def check_no_outage(auction: Auction) -> None:
    if auctions.open_outage(auction):
        raise Conflict("outage_open", _("An outage is declared. Resolve it before you decide."))


def check_ready(auction: Auction, choices: Mapping[int, Choice], now: datetime) -> None:
    check_time(auction, now, to_void=voids_all(choices))
    check_no_outage(auction)


def is_under_review(auction: Auction, now: datetime) -> bool:
    return auction.is_live and auction.closes_at <= now < auction.schedule.lapses_at


def may_strike(user: User, auction: Auction) -> bool:
    """Says whether the user may strike bids out.

    Where decisions take two of the issuer's users, one of them must not pick the winners by striking the rest.
    """
    if auctions.is_issuer(user, auction):
        return not auction.issuer.needs_second_approver
    return auctions.is_coordinator(user, auction)


def may_top_up(user: User, auction: Auction, now: datetime) -> bool:
    return auctions.is_coordinator(user, auction) and auction.mode == Mode.SINGLE and is_under_review(auction, now)
