"""The issuer's decision. Linked issues are decided all together or not at all."""

from collections.abc import Mapping
from datetime import datetime

from apps.awards import letters
from apps.awards.models import Ending, Proposal
from apps.awards.queries import books, decisions, proposals
from apps.awards.queries.books import Choice
from apps.awards.rules.summary import text
from apps.awards.services.conclusion import conclude, read_whole_book
from apps.awards.services.review import lock_for_review
from apps.convocatorias import topics
from apps.convocatorias.models import Auction
from apps.convocatorias.queries import auctions
from apps.convocatorias.services.timeline import tell
from apps.core import audit, idempotency
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.notifications import live
from apps.participants.access import require, require_approver
from apps.participants.models import User


def decide(
    *, by: User, auction: Auction, choices: Mapping[int, Choice], version: str, key: str, expects: str = ""
) -> bool:
    """Decides an auction and those linked to it.

    `choices` is by auction id, and `version` names the book that the issuer was shown.

    Before the close the only decision is to declare it void, whatever bids are still arriving.

    False if it is only proposed so far: the same decision by another of the issuer's users then makes it. `expects` is
    "proposal" or "decision", if the user was told which this would be.
    """
    require(auctions.is_issuer(by, auction))
    require_approver(by)

    def act() -> int:
        group, locked, now = lock_for_review(auction.id, to_void=decisions.voids_all(choices))
        decisions.check_no_outage(locked)
        if set(choices) != {one.id for one in group}:
            message = _("Decide exactly these issues, together: %(tickers)s.")
            raise Refusal("linked_undecided", message, attr="linked", tickers=", ".join(map(str, group)))
        standings = [read_whole_book(one) for one in group]
        is_early = now < locked.closes_at
        if not is_early and version != books.version(standings):
            raise Conflict("book_changed", _("The book changed after it was shown to you. Look at it again."))
        priced = [one.priced_for(choices[one.auction.id]) for one in standings]
        for one in priced:
            one.check_can_issue(choices[one.auction.id])
        allocations = [one.allocate(choices[one.auction.id]) for one in priced]
        books.check_together(priced, allocations)
        only_proposes = proposals.only_proposes(by, locked, proposals.waiting(by, standings), choices)
        if expects and expects != ("proposal" if only_proposes else "decision"):
            raise Conflict("proposal_changed", _("The proposal changed after it was shown to you. Look at it again."))
        if only_proposes:
            _propose(locked, choices, proposals.early_version(group[0]) if is_early else version, by=by, now=now)
            return 0
        for standing, allocation in zip(priced, allocations, strict=True):
            choice = choices[standing.auction.id]
            ending = Ending.DECLARED if choice.amount is None else Ending.CHOSEN
            conclude(standing, allocation, choice, ending=ending, by=by, now=now)
        return auction.id

    request = idempotency.fingerprint("decide", auction.id, sorted(choices.items()), version)
    return bool(idempotency.once(user_id=by.id, key=key, request=request, action=act))


def _propose(auction: Auction, choices: Mapping[int, Choice], version: str, *, by: User, now: datetime) -> None:
    lines = []
    for auction_id, choice in sorted(choices.items()):
        figures = choice if choice.amount else Choice(None)
        lines.append([auction_id, *map(text, figures)])
    Proposal.objects.create(auction=auction, by=by, at=now, book_version=version, choices=lines)
    audit.record(by, audit.Action.DECISION_PROPOSED, auction, auction_id=auction.id)
    tell(auctions.issuers(auction).exclude(id=by.id), letters.proposed, auction)
    live.changed(topics.book(auction.id))
