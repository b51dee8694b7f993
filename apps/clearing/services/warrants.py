"""Exercising a warrant, which its issuer pays in cash at the underlying's close of that day (5.085)."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db import transaction
from django.db.models import Max, Q, QuerySet

from apps.clearing.models import Exercise, Warrant
from apps.clearing.queries.actions import find_obstacle_to_exercising
from apps.clearing.rules.actions import intrinsic
from apps.clearing.services import trades as clearing
from apps.core import audit, clock, idempotency
from apps.core.money import centavos
from apps.core.queries import bank_calendar
from apps.core.sweeps import each
from apps.custody import topics
from apps.custody.models import Account, Movement, Security
from apps.custody.queries.accounts import may_act
from apps.custody.rules.rights import Right
from apps.custody.services import accounts, ledger, rights, settlement
from apps.custody.services.settlement import Instruction
from apps.exchange.models import Close
from apps.exchange.queries import prices
from apps.exchange.services import listings
from apps.notifications import live
from apps.participants.access import require
from apps.participants.models import User


@idempotency.keyed("apps.clearing.services.warrants.exercise", "warrant account titles")
def exercise(*, by: User, warrant: Warrant, account: Account, titles: int, key: str) -> int:
    """Takes warrants out of an account at once, to be paid at the day's close. Returns the exercise's id."""
    require(may_act(by, account))
    count = accounts.whole_units(Decimal(titles), warrant.security, "titles")
    outside = ledger.outside().id
    ledger.lock(account.id, outside)
    warrant.refresh_from_db()
    today = clock.today()
    if obstacle := find_obstacle_to_exercising(warrant, today):
        raise obstacle
    ledger.require_available(account, warrant.security, count, "titles")
    terms = {"underlying": warrant.underlying, "strike": warrant.strike, "ratio": warrant.ratio}
    row = Exercise.objects.create(warrant=warrant, account=account, titles=count, day=today, **terms)
    ledger.move(
        f"exercise:{row.id}", Movement.EXERCISE, str(warrant.security), (account.id, outside, warrant.pk, count)
    )
    audit.record(by, audit.Action.RIGHT_EXERCISED, warrant.security, account=account.number, titles=count)
    live.changed(topics.LEDGER)
    return row.id


def _find_expiring(today: date) -> QuerySet[Warrant, int]:
    ending = Q(expires_on__lt=today) | Q(expires_on=today, security__listings__is_delisted=False)
    return Warrant.objects.filter(ending, security__ended_on=None).values_list("pk", flat=True).distinct()


def sweep() -> None:
    today = clock.today()
    each(Exercise.objects.filter(cash=None, day__lt=today).values_list("id", flat=True), value_exercise)
    each(_find_expiring(today), expire_warrant)


def _find_close(underlying: Security, day: date) -> Decimal | None:
    """Returns that day's close, or the last before it if it had no session. None means that it is not known yet."""
    closes = Close.objects.filter(listing__security=underlying)
    is_known = closes.filter(day__gte=day).exists() or not underlying.listings.filter(is_delisted=False).exists()
    latest = closes.filter(day__lte=day).aggregate(latest=Max("day"))["latest"]
    found = prices.official_close(underlying.id, latest) if is_known and latest else None
    return found.price if found else None


@transaction.atomic
def value_exercise(exercise_id: int) -> None:
    """Instructs the payment of an exercise, once its day's close is known."""
    row = Exercise.objects.get(id=exercise_id)
    close = _find_close(row.underlying, row.day)
    if close is None:
        return
    issuer = ledger.own_account(row.warrant.security.issuer_id).id
    security = row.warrant.security
    ledger.lock(row.account_id, issuer)
    cash = centavos(
        row.titles * intrinsic(is_call=row.warrant.is_call, strike=row.strike, ratio=row.ratio, close=close)
    )
    if Exercise.objects.filter(id=row.id, cash=None).update(cash=cash, close=close):
        due_on = bank_calendar().shift(row.day, 1)
        payment = Instruction(
            source=f"exercise:{row.id}",
            line=0,
            kind=Movement.EXERCISE,
            memo=str(security),
            seller_id=row.account_id,
            buyer_id=issuer,
            security_id=security.id,
            titles=0,
            cash=cash,
            owned_from=due_on,
            due_on=due_on,
        )
        settlement.instruct([payment])


def find_worth_at_expiry(warrant: Warrant) -> Fraction | None:
    """Returns the pesos that one is paid, or None until its underlying has closed that day."""
    close = _find_close(warrant.underlying, warrant.expires_on)
    if close is None:
        return None
    return intrinsic(is_call=warrant.is_call, strike=warrant.strike, ratio=warrant.ratio, close=close)


@transaction.atomic
def expire_warrant(security_id: int) -> None:
    """Delists a warrant on its last day. What is still held after it is exercised at that day's close."""
    ledger.lock_all()
    warrant = Warrant.objects.get(pk=security_id)
    security = warrant.security
    day = warrant.expires_on
    listings.delist(security)
    if clock.today() > day and not security.ended_on and (worth := find_worth_at_expiry(warrant)) is not None:
        clearing.catch_up(security.listings.all())
        named = {"source": f"expiry:{security.id}", "memo": security.symbol}
        rights.grant(security, Right(cash=worth, is_kept=False), due_on=bank_calendar().shift(day, 1), **named)
        rights.retire(security, key=f"expiry:{security.id}:end")
