"""The issuer's and the lead's side: proposing a direct placement, agreeing to it, and ending it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

from django.db import transaction

from apps.awards.services import agreed
from apps.convocatorias import topics
from apps.convocatorias.models import Placing, Programme, State
from apps.convocatorias.queries import auctions, reopenings
from apps.convocatorias.rules.terms import Terms
from apps.convocatorias.services import drafts, offers
from apps.convocatorias.services.timeline import tell
from apps.core import clock
from apps.core.money import titles_of
from apps.core.refusals import Conflict, Problem, Refusal, refuse_any
from apps.core.refusals import translatable as _
from apps.core.sheets.reading import fold
from apps.core.sweeps import each
from apps.direct import letters, queries, rules
from apps.direct.models import Act, Answer, Deal, Purchase, Stage
from apps.direct.queries import Progress
from apps.direct.rules import Wanted
from apps.direct.services import steps
from apps.notifications import live
from apps.participants.access import require, require_approver
from apps.participants.models import Role, User


@transaction.atomic
def propose(*, by: User, programme: Programme, terms: Terms, rate: Decimal, buyers: Sequence[Wanted]) -> Deal:
    """Freezes the note's terms, holds their room in the programme, and asks the other party to agree.

    `terms` has what `rules.derive_terms` gives for these buyers.
    """
    buyers = [buyer._replace(name=" ".join(buyer.name.split())) for buyer in buyers]
    refuse_any(rules.find_problems(buyers))
    firms = {firm.id: (firm.name, firm.code) for firm in queries.list_possible_buyers()}
    refuse_any(_check_firms(buyers, firms, programme))
    unit = reopenings.find_note(programme.issuer_id, terms.reopens).terms.currency if terms.reopens else terms.currency
    draft = drafts.save_draft(by=by, programme=programme, terms=replace(terms, amount_unit=unit), investors=[])
    issue = drafts.lock_draft(by, draft)
    issue.opens_at = now = clock.now()
    if now >= issue.closes_at:
        raise Refusal("issue_date_passed", _("The issue date is today at the earliest."), attr="issue_date")
    offers.offer([issue], Placing.DIRECT, by=by, now=now)
    agreed.prepare(issue, rate, titles_of(issue.target))
    deal = Deal.objects.create(issue=issue, rate=round(rate, 2))
    Purchase.objects.bulk_create(
        Purchase(deal=deal, number=number, organisation_id=firm, name=firms[firm][0] if firm else name, titles=titles)
        for number, (firm, name, titles) in enumerate(buyers, 1)
    )
    progress = steps.record(Progress(deal, now), Act.AGREED, by=by)
    tell(filter(progress.awaits_agreement_of, auctions.parties(issue)), letters.proposed, issue)
    return deal


def _check_firms(
    buyers: Sequence[Wanted], firms: dict[int, tuple[str, str]], programme: Programme
) -> Iterator[Problem]:
    lead = programme.coordinator_id
    have_users = {fold(text) for firm, names in firms.items() if firm != lead for text in names}
    for row, buyer in enumerate(buyers):
        if buyer.organisation_id is None:
            if fold(buyer.name) in have_users:
                message = _("This firm has users, who must confirm for it. Choose it from the list.")
                yield Problem("buyer_has_users", message, f"buyers.{row}.name")
        elif buyer.organisation_id not in firms:
            message = _("This firm has no user who may confirm. Type its name instead.")
            yield Problem("buyer_has_no_user", message, f"buyers.{row}.organisation")
        elif buyer.organisation_id == lead and any(other.name for other in buyers):
            message = _("The lead's dealers would see the buyers that it confirms for. Type the lead's name instead.")
            yield Problem("lead_is_buyer", message, f"buyers.{row}.organisation")


@transaction.atomic
def agree(*, by: User, deal: Deal) -> None:
    """Adds this user's agreement. With the last that is needed, each buyer is asked. A deal never changes."""
    require(auctions.is_party(by, deal.issue))
    require_approver(by)
    progress = steps.lock(deal)
    if progress.list_signers(Act.OFFERED) and progress.stage in (Stage.OFFERED, Stage.PLACED):
        return
    steps.check_stage(progress, Stage.PROPOSED)
    if not progress.awaits_agreement_of(by):
        return
    progress = steps.record(progress, Act.AGREED, by=by)
    signers = progress.list_signers(Act.AGREED)
    if progress.has_issuers_approval(signers) and any(user.role == Role.COORDINATOR for user in signers):
        steps.record(progress, Act.OFFERED, by=by)
        purchases = [line.purchase for line in progress.lines]
        leads = auctions.coordinators(deal.issue) if any(one.organisation is None for one in purchases) else []
        tell([*steps.wake_buyers(purchases), *leads], letters.offered, deal.issue)


@transaction.atomic
def close(*, by: User, deal: Deal, titles: int) -> None:
    """Places the `titles` that the issuer saw confirmed, and leaves the other buyers out."""
    require(auctions.is_issuer(by, deal.issue))
    require_approver(by)
    progress = steps.lock(deal)
    if progress.stage == Stage.PLACED and titles == progress.confirmed_titles:
        return
    steps.check_stage(progress, Stage.OFFERED)
    if not titles or titles != progress.confirmed_titles:
        raise Conflict("deal_changed", _("The confirmed titles are not those that you saw. Look at them again."))
    if by in progress.list_signers(Act.CLOSED, titles=titles):
        return
    progress = steps.record(progress, Act.CLOSED, by=by, titles=titles)
    if progress.has_issuers_approval(progress.list_signers(Act.CLOSED, titles=titles)):
        place(progress, by=by)
    else:
        tell(auctions.issuers(deal.issue).exclude(id=by.id), letters.needs_issuer, deal.issue)


def place(progress: Progress, *, by: User) -> None:
    """Awards what is confirmed. The caller holds the deal's lock."""
    issue = progress.deal.issue
    buyers = [
        agreed.Buyer(
            firm=purchase.organisation or issue.coordinator,
            user=step.by,
            titles=purchase.titles,
            wanted=purchase.titles,
            client="" if purchase.organisation else purchase.name,
            folio=purchase.number,
        )
        for purchase, answer, step in progress.lines
        if answer == Answer.CONFIRMED and step
    ]
    offers.seat(issue, [buyer.firm for buyer in buyers if not buyer.client])
    # The history dates an issue by its close.
    issue.closes_at = max(progress.now, issue.opens_at + timedelta(microseconds=1))
    issue.save(update_fields=["closes_at"])
    agreed.award(issue, rate=progress.deal.rate, buyers=buyers, by=by, now=progress.now)
    steps.wake_buyers(line.purchase for line in progress.lines)
    unanswered = (line.purchase for line in progress.lines if line.answer not in (Answer.CONFIRMED, Answer.DECLINED))
    tell(steps.wake_buyers(unanswered), letters.ended, issue)


@transaction.atomic
def withdraw(*, by: User, deal: Deal) -> None:
    require(auctions.is_party(by, deal.issue))
    progress = steps.lock(deal)
    if progress.stage != Stage.WITHDRAWN:
        steps.check_stage(progress, Stage.PROPOSED, Stage.OFFERED)
        _end(steps.record(progress, Act.WITHDRAWN, by=by), by=by)


def sweep() -> None:
    overdue = Deal.objects.filter(issue__state=State.OFFERED, issue__closes_at__lte=clock.now())
    each(overdue.values_list("pk", flat=True), lapse)


@transaction.atomic
def lapse(deal_id: int) -> None:
    """Frees the room and the credit of a deal whose time has passed. The clock already refuses all else."""
    progress = steps.lock(Deal.objects.get(pk=deal_id))
    if progress.stage == Stage.LAPSED and progress.deal.issue.state == State.OFFERED:
        _end(progress, by=None)


def _end(progress: Progress, *, by: User | None) -> None:
    issue = progress.deal.issue
    offers.withdraw(issue, by=by, now=progress.now)
    live.changed(topics.party(issue.issuer_id), topics.party(issue.coordinator_id))
    asked = progress.lines if progress.list_signers(Act.OFFERED) else []
    buyers = steps.wake_buyers(line.purchase for line in asked if line.answer != Answer.DECLINED)
    tell([*buyers, *(user for user in auctions.parties(issue) if user != by)], letters.ended, issue)
