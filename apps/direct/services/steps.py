"""What every change to a direct placement shares. The caller is in a transaction."""

from collections.abc import Iterable

from apps.convocatorias import topics
from apps.convocatorias.services import locks
from apps.core import audit, clock
from apps.core.refusals import Conflict
from apps.core.refusals import translatable as _
from apps.direct.models import Act, Deal, Purchase, Stage, Step
from apps.direct.queries import Progress
from apps.notifications import live
from apps.participants.models import Permission, User
from apps.participants.queries.directory import dealers

_ENDINGS = {
    Stage.PROPOSED: _("The issuer and the lead have yet to agree to this placement."),
    Stage.PLACED: _("This placement is already made."),
    Stage.WITHDRAWN: _("This placement was withdrawn."),
    Stage.LAPSED: _("The time to confirm this placement has passed."),
}


def lock(deal: Deal) -> Progress:
    """Locks the deal's issue, and only then reads the clock."""
    deal.issue = locks.lock(deal.pk)
    return Progress(deal, clock.now())


def check_stage(progress: Progress, *allowed: Stage) -> None:
    if progress.stage not in allowed:
        raise Conflict(f"deal_{progress.stage}", _ENDINGS[progress.stage])


def record(
    progress: Progress, act: Act, *, by: User, purchase: Purchase | None = None, titles: int | None = None
) -> Progress:
    """Writes a step, and returns the deal as it then stands."""
    deal = progress.deal
    Step.objects.create(deal=deal, purchase=purchase, act=act, by=by, at=progress.now, titles=titles)
    if purchase and purchase.organisation_id:
        live.changed(topics.bidder(purchase.organisation_id))
    if act != Act.ENTERED:
        live.changed(topics.party(deal.issue.issuer_id), topics.party(deal.issue.coordinator_id))
    # The trail is read while the deal is open, and a buyer's user would name the buyer.
    if purchase is None:
        audit.record(by, audit.Action.DIRECT_STEP, deal.issue, auction_id=deal.pk)
    return Progress(deal, progress.now)


def wake_buyers(purchases: Iterable[Purchase]) -> list[User]:
    """Refreshes these buyers' pages, and returns their users."""
    firms = [one.organisation_id for one in purchases if one.organisation_id]
    live.changed(*map(topics.bidder, firms))
    return [user for firm in firms for user in dealers(firm, Permission.VIEW)]
