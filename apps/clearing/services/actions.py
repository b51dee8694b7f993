"""Applies a corporate action on its ex-date: first to the books, and once they have it, to the ledger.

Each book says at which trade it was adjusted, so every trade carries the right or lacks it for certain.
"""

from datetime import date
from decimal import Decimal
from fractions import Fraction
from uuid import uuid4

from django.conf import settings
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.module_loading import import_string
from django.utils.translation import gettext
from msgspec.structs import replace

from apps.clearing import letters
from apps.clearing.models import Action, ActionKind, ActionState, WarrantAdjustment
from apps.clearing.queries import actions as queries
from apps.clearing.rules import actions as rules
from apps.clearing.rules.sources import source_of
from apps.clearing.services import announcements, restating
from apps.clearing.services import trades as clearing
from apps.core import audit, clock, idempotency
from apps.core.calendar import day_of
from apps.core.money import centavos, pesos, rounded, scaled
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.core.sweeps import each
from apps.custody import topics
from apps.custody.models import Account, Kind, Movement, Security
from apps.custody.queries.accounts import may_act
from apps.custody.services import ledger, rights, settlement
from apps.exchange.engine import commands
from apps.exchange.models import Close, Halt, Inbox, Rejection
from apps.exchange.queries import market
from apps.exchange.services import inbox, listings
from apps.notifications import live
from apps.participants.access import require
from apps.participants.models import User

_LEAST_PRICE = Decimal("0.001")


def _find_due(today: date) -> QuerySet[Action, int]:
    due = Action.objects.filter(Q(state=ActionState.ANNOUNCED, ex_date__lte=today) | Q(state=ActionState.ADJUSTING))
    # One at a time for each security, since each starts from the price that the last one left.
    return due.order_by("security_id", "state", "ex_date", "id").distinct("security_id").values_list("id", flat=True)


def _find_ending_subscriptions(today: date) -> QuerySet[Action, int]:
    coupons = Action.objects.filter(kind=ActionKind.SUBSCRIPTION, state=ActionState.APPLIED, target__ended_on=None)
    listed = Q(last_day=today, target__listings__is_delisted=False)
    return coupons.filter(Q(last_day__lt=today) | listed).values_list("id", flat=True).distinct()


def sweep() -> None:
    today = clock.today()
    each(_find_due(today), advance_action)
    each(_find_ending_subscriptions(today), end_subscription)


def advance_action(action_id: int) -> None:
    """Takes an action's next step: adjusts the books, or once they have that, applies it to the ledger."""
    action = Action.objects.get(id=action_id)
    if action.state == ActionState.ANNOUNCED:
        _adjust_books(action_id)
    elif not Inbox.objects.filter(id__in=action.commands).exists():
        settlement.settle_due()
        _apply_to_ledger(action_id)


def _is_announced_twice(action: Action) -> bool:
    if not action.is_repeat:
        return False
    earlier = action.security.actions.filter(id__lt=action.id, ex_date=action.ex_date, target=action.target)
    return earlier.filter(**action.terms._asdict()).exclude(state=ActionState.WITHDRAWN).exists()


@transaction.atomic
def _adjust_books(action_id: int) -> None:
    listings.lock_venues()
    action = Action.objects.select_for_update().get(id=action_id)
    if action.state != ActionState.ANNOUNCED or action.security.actions.filter(state=ActionState.ADJUSTING).exists():
        return
    if _is_announced_twice(action):
        announcements.take_back(action, gettext("It repeats an earlier announcement."), None)
        return
    try:
        if any(one and one.ended_on for one in (action.security, action.target)):
            raise Conflict("security_ended", "")
        command, action.base_price, action.adjusted_price = announcements.plan_adjustment(action.security, action.terms)
    except Refusal:
        announcements.take_back(action, "", None)
        return
    restating.restate_specials(action)
    books = action.security.listings.filter(is_delisted=False)
    action.commands = [inbox.send(one.partition_id, replace(command, symbol=one.symbol)) for one in books]
    if action.ends_security:
        listings.delist(action.security)
    action.state = ActionState.ADJUSTING
    action.started_at = clock.now()
    action.save()


@transaction.atomic
def _apply_to_ledger(action_id: int) -> None:
    ledger.lock_all()
    action = Action.objects.get(id=action_id)
    if action.state != ActionState.ADJUSTING:
        return
    security = action.security
    base = action.base_price
    adjusted = action.adjusted_price
    assert base and adjusted
    books = security.listings.select_related("quote")
    clearing.catch_up(books)
    if Rejection.objects.filter(id__in=action.commands).exclude(reason="delisted").exists():
        # A book still has its old prices and orders, which must not trade until the operator has looked.
        for one in books.filter(is_delisted=False):
            inbox.send(one.partition_id, commands.Purge(symbol=one.symbol))
            Halt.objects.create(listing=one, cause="not_adjusted")
    action.last_trades = {str(one.id): market.Board.of(one).quote.get("adjusted_after", 0) for one in books}
    # Read after the clearing, so that it holds every trade without the right that has a settlement by now.
    without = [
        trade_id
        for one in books
        for trade_id in one.trades.filter(
            number__gt=action.last_trades[str(one.id)], at__gte=action.started_at
        ).values_list("id", flat=True)
    ]
    if action.kind == ActionKind.SUBSCRIPTION:
        symbol = f"{security.symbol[:12].strip()} CP{action.id}"
        action.target = Security.objects.create(
            symbol=symbol, name=security.name, kind=Kind.COUPON, issuer=security.issuer
        )
    # After a merger or an exchange nobody holds it any more.
    held_by = announcements.list_holders(security)
    named = {"source": f"action:{action.id}", "memo": f"{security} #{action.id}"}
    rights.grant(security, action.right, due_on=action.exercise_date, except_to=list(map(source_of, without)), **named)
    if action.ends_security:
        rights.retire(security, key=f"action:{action.id}:end")
    if action.target and (action.is_tradable or action.kind != ActionKind.SUBSCRIPTION):
        price = base - adjusted if action.is_tradable else rounded(rules.target_price(action.terms, adjusted), 4)
        listings.list_everywhere(action.target, min(max(price, _LEAST_PRICE), Decimal(10**9)))
    _adjust_warrants(action, base, adjusted)
    action.state = ActionState.APPLIED
    action.applied_at = clock.now()
    action.save()
    for name in settings.CORPORATE_ACTION_FOLLOWERS:
        import_string(name)(action)
    announcements.tell_of_action(action, letters.applied, None, held_by)


def _adjust_warrants(action: Action, before: Decimal, after: Decimal) -> None:
    if before == after and not action.ends_security:
        return
    for warrant in action.security.warrants.filter(security__ended_on=None, expires_on__gte=action.ex_date):
        WarrantAdjustment.objects.create(warrant=warrant, action=action, strike=warrant.strike, ratio=warrant.ratio)
        warrant.strike, warrant.ratio = rules.adjusted_warrant(
            warrant.strike, warrant.ratio, before=before, after=after
        )
        warrant.underlying = action.target if action.target and action.ends_security else warrant.underlying
        warrant.save()
        # Exercised earlier today, at a close that will be of the adjusted shares.
        assert action.started_at
        day = day_of(action.started_at)
        if not Close.objects.filter(listing__security=action.security, day=day, at__lte=action.started_at).exists():
            terms = {"strike": warrant.strike, "ratio": warrant.ratio, "underlying": warrant.underlying}
            warrant.exercises.filter(day=day, cash=None).update(**terms)


@transaction.atomic
def end_subscription(action_id: int) -> None:
    """Delists the coupons on the last day, so that every trade settles in time, and retires them after it."""
    ledger.lock_all()
    action = Action.objects.get(id=action_id)
    assert action.target and action.last_day
    listings.delist(action.target)
    if clock.today() > action.last_day and not action.target.ended_on:
        clearing.catch_up(action.target.listings.all())
        rights.retire(action.target, key=f"action:{action.id}:end")


@idempotency.keyed("apps.clearing.services.actions.subscribe", "action account coupons")
def subscribe(*, by: User, action: Action, account: Account, coupons: int, key: str) -> int:
    """Exchanges coupons and cash for new shares, at once. Returns the action's id."""
    require(may_act(by, account))
    issuer = ledger.own_account(action.security.issuer_id).id
    outside = ledger.outside().id
    ledger.lock(account.id, issuer, outside)
    action = Action.objects.get(id=action.id)
    shares, cash = check_subscription(action, account, coupons)
    moves = (account.id, outside, action.target_id, coupons), (outside, account.id, action.security_id, shares)
    memo = f"{action.security} #{action.id}"
    ledger.move(uuid4().hex, Movement.EXERCISE, memo, *moves, (account.id, issuer, None, cash))
    audit.record(by, audit.Action.RIGHT_EXERCISED, action.target, account=account.number, cash=pesos(scaled(cash, 2)))
    live.changed(topics.LEDGER)
    return action.id


def check_subscription(action: Action, account: Account, coupons: int) -> tuple[int, int]:
    """Returns the shares that these coupons buy and their cost in centavos, or raises the refusal."""
    if obstacle := queries.find_obstacle_to_subscribing(action, clock.today()):
        raise obstacle
    assert action.target and action.amount
    if coupons < 1 or (shares := coupons * action.terms.ratio).denominator != 1:
        message = _("Use a multiple of %(step)s coupons, which gives whole shares.")
        raise Refusal("coupons_invalid", message, attr="coupons", step=action.terms.ratio.denominator)
    cash = centavos(shares * Fraction(action.amount))
    ledger.require_available(account, action.target, coupons, "coupons")
    ledger.require_available(account, None, cash, "coupons")
    return int(shares), cash
