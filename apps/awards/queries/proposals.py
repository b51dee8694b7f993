"""A decision that waits for its second approver."""

from collections.abc import Mapping, Sequence

from apps.awards.models import Proposal
from apps.awards.queries import books
from apps.awards.queries.books import Choice, Standing
from apps.convocatorias.models import Auction
from apps.convocatorias.queries import auctions
from apps.core import clock
from apps.core.signing import digest
from apps.participants.models import User


def early_version(auction: Auction) -> str:
    """Returns the version for a proposal to declare it void before the close, which new bids must not undo."""
    return digest(["before the close", auction.id, auction.round])[:32]


def waiting(user: User, standings: Sequence[Standing]) -> Proposal | None:
    """Returns the proposal that waits for a second approver.

    Only the latest stands, and only while the book is the one that its author saw.
    """
    auction = standings[0].auction
    if not (auction.is_live and auctions.is_issuer(user, auction) and auction.issuer.needs_second_approver):
        return None
    found = Proposal.objects.filter(auction__in=[one.auction for one in standings]).select_related("by").last()
    version = early_version(auction) if clock.now() < auction.closes_at else books.version(standings)
    return found if found and found.book_version == version and found.by.is_active else None


def choices_of(proposal: Proposal) -> dict[int, Choice]:
    return {line["auction"]: Choice(line["amount"], line["cutoff"], line["reference_rate"]) for line in proposal.issues}


def approves(user: User, proposal: Proposal | None, choices: Mapping[int, Choice]) -> bool:
    """Says whether deciding so would give the proposal its second signature."""
    chosen = {auction_id: choice if choice.amount else Choice(None) for auction_id, choice in choices.items()}
    return proposal is not None and proposal.by_id != user.id and choices_of(proposal) == chosen


def only_proposes(user: User, auction: Auction, proposal: Proposal | None, choices: Mapping[int, Choice]) -> bool:
    return auction.issuer.needs_second_approver and not approves(user, proposal, choices)
