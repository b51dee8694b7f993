"""The one way to a trade with its names: its two firms, the operator and the auditor."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, datetime
from typing import NamedTuple

from django.db import models
from django.db.models import Q, QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from apps.core.calendar import at, day_of, end_of
from apps.custody.models import OPEN, Settlement, Status
from apps.otc.models import CancelStep, CancelWord, Trade
from apps.otc.queries.people import find_firm
from apps.participants.models import SUPERVISORS, User


class Stage(models.TextChoices):
    PENDING = "pending", _("To settle")
    FAILED = "failed", Status.FAILED.label
    RUNNING = "running", pgettext_lazy("reporto", "Running")
    OVERDUE = "overdue", pgettext_lazy("reporto", "Overdue")
    SETTLED = "settled", Status.SETTLED.label
    CANCELLED = "cancelled", Status.CANCELLED.label
    GIVEN_UP = "given_up", _("Given up")


_STAGE_AT_START: dict[str, Stage] = {
    Status.PENDING: Stage.PENDING,
    Status.FAILED: Stage.FAILED,
    Status.SETTLED: Stage.SETTLED,
    Status.CANCELLED: Stage.GIVEN_UP,
}
_STAGE_AT_END = _STAGE_AT_START | {Status.PENDING: Stage.RUNNING, Status.FAILED: Stage.OVERDUE}


class Standing(NamedTuple):
    trade: Trade
    stage: Stage
    # A side's request to cancel it, if one waits for the other side.
    cancel_request: CancelWord | None

    @property
    def may_be_cancelled(self) -> bool:
        return self.stage in (Stage.PENDING, Stage.FAILED)


def list_trades(
    user: User, *, first: date | None = None, last: date | None = None, off_market: bool = False
) -> QuerySet[Trade]:
    rows = Trade.objects.select_related("security", "seller", "buyer", "seller_account", "buyer_account")
    if user.role not in SUPERVISORS:
        firm = find_firm(user)
        rows = rows.filter(Q(seller_id=firm) | Q(buyer_id=firm))
    if first:
        rows = rows.filter(agreed_at__gte=at(first, 0))
    if last:
        rows = rows.filter(agreed_at__lt=end_of(last))
    return (rows.filter(is_off_market=True) if off_market else rows).order_by("-id")


def find_trade(user: User, trade_id: int) -> Trade:
    return get_object_or_404(list_trades(user), id=trade_id)


def list_blotter(user: User, now: datetime) -> QuerySet[Trade]:
    """Returns the trades that were agreed today, or have a leg that is due today or later, or is late."""
    today = day_of(now)
    firm = find_firm(user)
    late = Settlement.objects.filter(
        Q(seller__organisation=firm) | Q(buyer__organisation=firm),
        Q(source__startswith="otc:") | Q(source__startswith="reporto:"),
        status__in=OPEN,
        due_on__lt=today,
    )
    late_ids = {int(source.split(":")[1]) for source in late.values_list("source", flat=True)}
    is_current = Q(agreed_at__gte=at(today, 0)) | Q(settles_on__gte=today) | Q(ends_on__gte=today)
    return list_trades(user).filter(is_current | Q(id__in=late_ids))


def describe_trades(trades: Iterable[Trade]) -> list[Standing]:
    trades = list(trades)
    lines = Settlement.objects.filter(source__in=[source for trade in trades for source in trade.sources])
    statuses = defaultdict(list)
    for source, status in lines.exclude(status=Status.REPLACED).values_list("source", "status"):
        statuses[source].append(status)
    words = CancelWord.objects.filter(trade__in=trades).select_related("organisation").order_by("id")
    last_words = {word.trade_id: word for word in words}

    def describe(trade: Trade) -> Standing:
        standing = Standing(trade, _find_stage(trade, [statuses[source] for source in trade.sources]), None)
        word = last_words.get(trade.id)
        is_asked = word and word.step == CancelStep.ASKED and standing.may_be_cancelled
        return standing._replace(cancel_request=word) if is_asked else standing

    return [describe(trade) for trade in trades]


def describe_trade(trade: Trade) -> Standing:
    return describe_trades([trade])[0]


def _find_stage(trade: Trade, legs: list[list[str]]) -> Stage:
    if trade.cancelled_at:
        return Stage.CANCELLED
    # A leg has no line left if the note's redemption paid exactly what was owed for it.
    first, *rest = (next((one for one in leg if one in OPEN), leg[0] if leg else Status.SETTLED) for leg in legs)
    return _STAGE_AT_END[rest[0]] if rest and first == Status.SETTLED else _STAGE_AT_START[first]


def awaits_depository(trade: Trade, today: date) -> bool:
    """Says whether a leg is due that only the depository's confirmation can settle."""
    due = Settlement.objects.filter(source__in=trade.sources, status__in=OPEN, due_on__lte=today)
    return due.filter(at_depository=True).exists()
