"""A buyer's answer. A purchase never changes and is answered once, so a repeat needs no key."""

from django.db import transaction
from django.http import Http404

from apps.bids.services import commitments
from apps.convocatorias.queries import auctions
from apps.convocatorias.services.timeline import tell
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.direct import letters, queries
from apps.direct.models import Act, Answer, Deal, Purchase, Stage
from apps.direct.queries import Line, Progress
from apps.direct.services import deals, steps
from apps.participants.access import require
from apps.participants.models import Permission, User
from apps.participants.queries.directory import dealers


@transaction.atomic
def confirm(*, by: User, deal: Deal, number: int | None = None) -> None:
    """Commits the buyer's firm, within its credit line and its limits. The last confirmation places the deal.

    Above the firm's threshold it waits for a second user's. The lead gives the `number` of a buyer that has no user.
    Its own dealers could read that purchase off their firm's line and limits, so neither binds it.
    """
    purchase = _find_purchase(by, deal, number)
    commitments.lock_firm(by.organisation_id)
    progress = steps.lock(deal)
    line = progress.lines[purchase.number - 1]
    if line.answer == Answer.CONFIRMED and progress.stage in (Stage.OFFERED, Stage.PLACED):
        return
    _check_unanswered(progress, line)
    is_release = queries.is_releaser(by, line)
    if line.answer == Answer.AWAITING_RELEASE and not is_release:
        return
    require(is_release or by.may_enter or not by.is_bidder)
    try:
        if by.is_bidder:
            commitments.commit(
                by=line.step.by if line.step else by,
                auction=deal.issue,
                total=purchase.titles * deal.issue.sizing.credit_per_hundred,
                now=progress.now,
                is_released=is_release,
            )
    except commitments.NeedsRelease:
        steps.record(progress, Act.ENTERED, by=by, purchase=purchase)
        tell(dealers(by.organisation_id, Permission.RELEASE).exclude(id=by.id), letters.awaiting_release, deal.issue)
        return
    _go_on(steps.record(progress, Act.CONFIRMED, by=by, purchase=purchase))


@transaction.atomic
def decline(*, by: User, deal: Deal, number: int | None = None) -> None:
    purchase = _find_purchase(by, deal, number)
    progress = steps.lock(deal)
    line = progress.lines[purchase.number - 1]
    if line.answer == Answer.DECLINED:
        return
    _check_unanswered(progress, line)
    progress = steps.record(progress, Act.DECLINED, by=by, purchase=purchase)
    tell([user for user in auctions.parties(deal.issue) if user != by], letters.declined, deal.issue)
    _go_on(progress)


def _find_purchase(by: User, deal: Deal, number: int | None) -> Purchase:
    if by.is_bidder:
        purchase = deal.purchases.filter(organisation_id=by.organisation_id).first()
    elif number is None:
        raise Refusal("required", _("Give the number of the buyer that you answer for."), attr="buyer")
    else:
        purchase = deal.purchases.filter(number=number).first()
    if purchase is None:
        raise Http404
    require(queries.may_answer(by, deal.issue, purchase))
    return purchase


def _check_unanswered(progress: Progress, line: Line) -> None:
    steps.check_stage(progress, Stage.OFFERED)
    if line.answer in (Answer.CONFIRMED, Answer.DECLINED):
        raise Conflict("already_answered", _("This purchase was already answered, and that cannot be undone."))


def _go_on(progress: Progress) -> None:
    """Once every buyer has answered, it places the deal as it was agreed, or else leaves it to the issuer."""
    answers = {line.answer for line in progress.lines}
    if not answers <= {Answer.CONFIRMED, Answer.DECLINED}:
        return
    issue = progress.deal.issue
    if answers == {Answer.CONFIRMED}:
        # The result is the issuer's act, so that the timeline names no buyer.
        issuer = next(step.by for step in progress.steps if auctions.is_issuer(step.by, issue))
        try:
            with transaction.atomic():
                deals.place(progress, by=issuer)
            return
        except Refusal:
            # Such as a reference that has grown old. It is no fault of the buyer's, and the issuer is shown it.
            issue.refresh_from_db()
    tell(auctions.issuers(issue), letters.needs_issuer, issue)
