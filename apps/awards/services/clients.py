from collections.abc import Sequence

from apps.awards.models import Assignment, AssignmentLine
from apps.awards.queries import clients
from apps.awards.rules.clients import Part, split
from apps.convocatorias import topics
from apps.convocatorias.models import Auction
from apps.convocatorias.services.locks import lock
from apps.core import audit, clock, idempotency
from apps.core.calendar import end_of
from apps.core.refusals import Conflict
from apps.core.refusals import translatable as _
from apps.notifications import live
from apps.participants.models import User


def assign(*, by: User, auction: Auction, parts: Sequence[Part], key: str) -> None:
    """Splits a member's titles among its clients.

    It replaces an earlier assignment, up to the end of the settlement date.
    """
    pools = clients.own_holdings(by, auction).pools

    def act() -> int:
        lock(auction.id)
        now = clock.now()
        if now >= end_of(auction.settlement_date):
            raise Conflict("settled", _("The settlement date has passed, so the assignment cannot change."))
        if not pools:
            raise Conflict("nothing_to_assign", _("You have no titles left to assign."))
        holdings = split(pools, parts, auction.currency)
        saved = Assignment.objects.create(auction=auction, organisation_id=by.organisation_id, by=by, at=now)
        AssignmentLine.objects.bulk_create(AssignmentLine(assignment=saved, **one._asdict()) for one in holdings)
        audit.record(by, audit.Action.CLIENTS_ASSIGNED, auction, auction_id=auction.id, lines=len(holdings))
        live.changed(topics.book(auction.id), topics.bidder(by.organisation_id))
        return saved.id

    idempotency.once(user_id=by.id, key=key, request=idempotency.fingerprint("assign", auction.id, parts), action=act)
