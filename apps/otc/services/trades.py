"""A trade is booked with its settlements, and both sides may cancel it until it settles."""

from datetime import date, datetime

from django.db import transaction

from apps.core import audit, clock, idempotency
from apps.core.calendar import LAST_DAY, at, day_of
from apps.core.money import rate_text
from apps.core.refusals import Conflict
from apps.core.refusals import translatable as _
from apps.core.sweeps import each
from apps.custody.models import OPEN, Hold, Movement, Settlement, Status
from apps.custody.queries.accounts import holders_of
from apps.custody.services import ledger, settlement
from apps.custody.services.settlement import Instruction
from apps.notifications import live
from apps.notifications.services import notify
from apps.otc import letters, topics
from apps.otc.models import CancelStep, CancelWord, Trade
from apps.otc.queries import people
from apps.otc.queries.trades import Standing, describe_trade
from apps.participants.access import require
from apps.participants.models import User
from apps.participants.queries.directory import operators

_HOLDER = "reporto:"


def book_trade(trade: Trade) -> None:
    """Stores a trade, instructs it and tells both sides. The caller holds the locks of its two accounts."""
    trade.save()
    settlement.instruct(_build_legs(trade))
    if trade.is_reporto:
        settlement.hold(f"{_HOLDER}{trade.id}", trade.sources[1:], until=at(LAST_DAY, 0))
    notify(holders_of(trade.seller_id, trade.buyer_id), letters.traded, trade=trade.id, symbol=trade.security.symbol)
    if trade.is_off_market:
        notify(operators(), letters.off_market, trade=trade.id, symbol=trade.security.symbol)
    audit.record(trade.by, audit.Action.OTC_TRADED, trade.id, security=trade.security)
    _announce(trade)


def _build_legs(trade: Trade) -> list[Instruction]:
    first = Instruction(
        source=trade.sources[0],
        line=0,
        kind=Movement.REPORTO if trade.is_reporto else Movement.TRADE,
        memo=f"{trade.security} @ {rate_text(trade.reporto_price or trade.clean)} · OTC #{trade.id}",
        seller_id=trade.seller_account_id,
        buyer_id=trade.buyer_account_id,
        security_id=trade.security_id,
        titles=trade.titles,
        cash=trade.cash,
        owned_from=trade.settles_on,
        due_on=trade.settles_on,
        traded_on=day_of(trade.agreed_at),
    )
    return [first, _reverse(first, trade, trade.ends_on)] if trade.ends_on else [first]


def _reverse(first: Instruction, trade: Trade, day: date) -> Instruction:
    return first._replace(
        source=trade.sources[1],
        kind=Movement.REPURCHASE,
        seller_id=first.buyer_id,
        buyer_id=first.seller_id,
        cash=trade.cash_back,
        owned_from=day,
        due_on=day,
    )


def _announce(trade: Trade) -> None:
    live.changed(topics.trades(trade.seller_id), topics.trades(trade.buyer_id), topics.SUPERVISED)


def _lock_unsettled(by: User, trade: Trade) -> Standing:
    require(people.may_deal(by) and by.organisation_id in (trade.seller_id, trade.buyer_id))
    ledger.lock(trade.seller_account_id, trade.buyer_account_id)
    trade.refresh_from_db()
    standing = describe_trade(trade)
    if not standing.may_be_cancelled:
        raise Conflict("not_cancellable", _("This trade has settled or ended, so it can no longer be cancelled."))
    return standing


@idempotency.keyed("otc.cancel_trade", "trade")
def cancel_trade(*, by: User, trade: Trade, key: str) -> int:
    """Asks the other side to cancel a trade, or cancels it if that side has asked. Until then it settles as agreed."""
    asked = _lock_unsettled(by, trade).cancel_request
    if asked and asked.organisation_id == by.organisation_id:
        return trade.id
    now = clock.now()
    _say(by, trade, CancelStep.AGREED if asked else CancelStep.ASKED, now)
    named = {"trade": trade.id, "symbol": trade.security.symbol}
    if not asked:
        notify(people.list_dealers(trade.find_other(by.organisation_id).id), letters.cancel_asked, **named)
        return trade.id
    Trade.objects.filter(id=trade.id).update(cancelled_at=now)
    _end_legs(trade)
    notify(holders_of(trade.seller_id, trade.buyer_id), letters.cancelled, **named)
    audit.record(by, audit.Action.OTC_CANCELLED, trade.id, security=trade.security)
    return trade.id


@idempotency.keyed("otc.keep_trade", "trade")
def keep_trade(*, by: User, trade: Trade, key: str) -> int:
    """Declines a request to cancel, or takes one's own back."""
    if _lock_unsettled(by, trade).cancel_request:
        _say(by, trade, CancelStep.DROPPED, clock.now())
    return trade.id


def _say(by: User, trade: Trade, step: CancelStep, now: datetime) -> None:
    CancelWord.objects.create(trade=trade, step=step, organisation_id=by.organisation_id, by=by, at=now)
    _announce(trade)


def _end_legs(trade: Trade) -> None:
    settlement.close(Settlement.objects.filter(source__in=trade.sources), Status.CANCELLED)
    settlement.hold(f"{_HOLDER}{trade.id}", [], until=None)


def sweep_reportos() -> None:
    """A reporto's end is held until its start has settled, and is given up with it."""
    held = Hold.objects.filter(holder__startswith=_HOLDER).values_list("holder", flat=True)
    starts = {f"{holder}:start": int(holder.removeprefix(_HOLDER)) for holder in held}
    still_open = set(Settlement.objects.filter(source__in=starts, status__in=OPEN).values_list("source", flat=True))
    each([trade_id for source, trade_id in starts.items() if source not in still_open], _follow_start)


@transaction.atomic
def _follow_start(trade_id: int) -> None:
    trade = Trade.objects.get(id=trade_id)
    ledger.lock(trade.seller_account_id, trade.buyer_account_id)
    if Settlement.objects.filter(source=trade.sources[0], status=Status.CANCELLED).exists():
        _end_legs(trade)
    else:
        settlement.hold(f"{_HOLDER}{trade.id}", [], until=None)
    _announce(trade)
