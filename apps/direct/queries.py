"""The one way to a direct placement. A buyer gets its own purchase, and nothing of any other."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from django.db.models import Exists, OuterRef, QuerySet
from django.shortcuts import get_object_or_404

from apps.awards.models import Award
from apps.awards.queries.estimates import cash_if_filled
from apps.bids.rules.entry import Offer
from apps.convocatorias.models import Auction, State
from apps.convocatorias.queries import auctions
from apps.core.money import face_of, units
from apps.direct.models import Act, Answer, Deal, Purchase, Stage, Step
from apps.participants.models import BIDDERS, Organisation, Permission, Role, User
from apps.participants.queries.powers import could_act_as, counts_as_approver


class Line(NamedTuple):
    """A purchase as it stands. `step` is the one that gave it its `answer`."""

    purchase: Purchase
    answer: Answer
    step: Step | None


@dataclass(frozen=True)
class Progress:
    """All of a deal, for the services. A page or a letter gets it only through `show_deal`."""

    deal: Deal
    now: datetime

    @cached_property
    def steps(self) -> list[Step]:
        return list(self.deal.steps.select_related("by").order_by("id"))

    def list_signers(self, act: Act, *, titles: int | None = None) -> set[User]:
        return {step.by for step in self.steps if step.act == act and step.titles == titles}

    @property
    def stage(self) -> Stage:
        issue = self.deal.issue
        if issue.state == State.ALLOCATED:
            return Stage.PLACED
        if self.list_signers(Act.WITHDRAWN):
            return Stage.WITHDRAWN
        if issue.state == State.CANCELLED or self.now >= issue.closes_at:
            return Stage.LAPSED
        return Stage.OFFERED if self.list_signers(Act.OFFERED) else Stage.PROPOSED

    @cached_property
    def lines(self) -> list[Line]:
        return [self._trace(one) for one in self.deal.purchases.select_related("organisation").order_by("number")]

    def _trace(self, purchase: Purchase) -> Line:
        latest = next((step for step in reversed(self.steps) if step.purchase_id == purchase.id), None)
        if latest and latest.act != Act.ENTERED:
            return Line(purchase, Answer(latest.act), latest)
        # What a user entered lapses with that user's permission, and a colleague may then enter it.
        if latest and latest.by.is_active and latest.by.may_enter:
            return Line(purchase, Answer.AWAITING_RELEASE, latest)
        return Line(purchase, Answer.PENDING, None)

    @property
    def confirmed_titles(self) -> int:
        return sum(line.purchase.titles for line in self.lines if line.answer == Answer.CONFIRMED)

    def has_issuers_approval(self, signers: set[User]) -> bool:
        active = sum(user.role == Role.ISSUER and user.is_active and counts_as_approver(user) for user in signers)
        return active >= (2 if self.deal.issue.issuer.needs_second_approver else 1)

    def awaits_agreement_of(self, user: User) -> bool:
        if self.stage != Stage.PROPOSED or not auctions.is_party(user, self.deal.issue):
            return False
        signers = self.list_signers(Act.AGREED)
        if user.role == Role.COORDINATOR:
            return not any(one.role == Role.COORDINATOR for one in signers)
        return user not in signers and not self.has_issuers_approval(signers)


class Row(NamedTuple):
    """A purchase as one user may see it. `cash` is an estimate until the deal is placed."""

    purchase: Purchase
    answer: Answer
    answered_at: datetime | None
    cash: Decimal | None
    may_confirm: bool
    may_decline: bool


class Shown(NamedTuple):
    """A deal as one user may see it. For a buyer, `rows` and the sums are of its own purchase alone."""

    deal: Deal
    stage: Stage
    rows: list[Row]
    may_agree: bool
    may_close: bool
    may_withdraw: bool

    @property
    def amount(self) -> Decimal:
        return face_of(sum(row.purchase.titles for row in self.rows))

    @property
    def confirmed_titles(self) -> int:
        return sum(row.purchase.titles for row in self.rows if row.answer == Answer.CONFIRMED)

    @property
    def needs_user(self) -> bool:
        is_stuck = self.may_close and all(row.answer in (Answer.CONFIRMED, Answer.DECLINED) for row in self.rows)
        return self.may_agree or is_stuck or any(row.may_confirm for row in self.rows)


def deals(user: User) -> QuerySet[Deal]:
    """A buyer learns of a deal once both parties have agreed to it, and the auditor once it is over."""
    rows = Deal.objects.select_related("issue__issuer", "issue__coordinator").order_by("-pk")
    if user.role == Role.ISSUER:
        return rows.filter(issue__issuer_id=user.organisation_id)
    if user.role == Role.COORDINATOR:
        return rows.filter(issue__coordinator_id=user.organisation_id)
    if user.may_view:
        is_offered = Exists(Step.objects.filter(deal=OuterRef("pk"), act=Act.OFFERED))
        return rows.filter(is_offered, purchases__organisation_id=user.organisation_id)
    return rows.exclude(issue__state=State.OFFERED) if user.role == Role.AUDITOR else rows.none()


def has_part_in_issue(user: User, issue: Auction) -> bool:
    return deals(user).filter(issue=issue).exists()


def deal(user: User, deal_id: int) -> Deal:
    return get_object_or_404(deals(user), pk=deal_id)


def list_possible_buyers() -> QuerySet[Organisation]:
    """Returns the firms that have a user who could confirm."""
    people = User.objects.filter(role__in=BIDDERS, is_active=True, permissions__contains=[Permission.ENTER])
    return Organisation.objects.filter(id__in=people.values("organisation")).order_by("name")


def may_answer(user: User, issue: Auction, purchase: Purchase) -> bool:
    if purchase.organisation_id is None:
        return auctions.is_coordinator(user, issue)
    return user.organisation_id == purchase.organisation_id and (user.may_enter or user.may_release)


def is_releaser(user: User, line: Line) -> bool:
    awaits = line.answer == Answer.AWAITING_RELEASE and user.may_release
    return awaits and line.step is not None and not could_act_as(user, line.step.by)


def show_deal(user: User, found: Deal, now: datetime, *, with_cash: bool = True) -> Shown:
    """`found` is one of the user's `deals`."""
    progress = Progress(found, now)
    stage = progress.stage
    lines = [
        one for one in progress.lines if not user.is_bidder or one.purchase.organisation_id == user.organisation_id
    ]
    cash = _find_cash(found, stage, lines) if with_cash else [None] * len(lines)
    confirmed = progress.confirmed_titles
    may_close = auctions.is_issuer(user, found.issue) and stage == Stage.OFFERED and confirmed > 0
    closers = progress.list_signers(Act.CLOSED, titles=confirmed)
    return Shown(
        found,
        stage,
        [_show_line(user, found.issue, stage, *both) for both in zip(lines, cash, strict=True)],
        may_agree=progress.awaits_agreement_of(user),
        may_close=may_close and user not in closers,
        may_withdraw=auctions.is_party(user, found.issue) and stage in (Stage.PROPOSED, Stage.OFFERED),
    )


def _show_line(user: User, issue: Auction, stage: Stage, line: Line, cash: Decimal | None) -> Row:
    is_answered = line.answer in (Answer.CONFIRMED, Answer.DECLINED)
    may_act = stage == Stage.OFFERED and not is_answered and may_answer(user, issue, line.purchase)
    may_enter = line.answer == Answer.PENDING and (user.may_enter or not user.is_bidder)
    # That a firm needs a second user is its own secret.
    answer = line.answer if is_answered or user.is_bidder else Answer.PENDING
    answered_at = line.step.at if line.step and is_answered else None
    return Row(line.purchase, answer, answered_at, cash, may_act and (may_enter or is_releaser(user, line)), may_act)


def _find_cash(found: Deal, stage: Stage, lines: Sequence[Line]) -> list[Decimal | None]:
    if stage in (Stage.PROPOSED, Stage.OFFERED):
        return cash_if_filled(found.issue, [Offer(one.purchase.titles, None, units(found.rate, 2)) for one in lines])
    paid = dict(Award.objects.filter(bid__auction=found.issue).values_list("bid__folio", "cash"))
    return [paid.get(line.purchase.number) for line in lines]


def list_waiting(user: User, now: datetime) -> list[Shown]:
    """Returns the deals that wait for this user."""
    live = deals(user).filter(issue__state=State.OFFERED).order_by("issue__closes_at", "pk")
    return [shown for one in live if (shown := show_deal(user, one, now, with_cash=False)).needs_user]
