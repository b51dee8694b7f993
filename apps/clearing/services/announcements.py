"""Announcing a corporate action, and taking it back (5.076 to 5.084)."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django.db import transaction

from apps.clearing import letters
from apps.clearing.models import Action, ActionKind, ActionState, ClientNews
from apps.clearing.queries.actions import announceable, may_announce, not_announced
from apps.clearing.rules import actions as rules
from apps.core import audit, clock, idempotency
from apps.core.money import scaled, units
from apps.core.queries import bank_calendar
from apps.core.refusals import Conflict, Refusal, refuse_any
from apps.core.refusals import translatable as _
from apps.custody import topics
from apps.custody.models import Account, AccountKind, Balance, Kind, Security
from apps.custody.queries.accounts import holders_of
from apps.custody.services import securities
from apps.exchange.engine import commands
from apps.exchange.engine.adjustments import adjusted_price
from apps.exchange.models import Listing
from apps.exchange.queries import market
from apps.exchange.services import inbox
from apps.notifications import live
from apps.notifications.letters import Kind as Letter
from apps.notifications.services import notify
from apps.participants.access import require
from apps.participants.models import Role, User
from apps.participants.queries.directory import operators


def plan_adjustment(security: Security, terms: rules.Terms) -> tuple[commands.Adjust, Decimal, Decimal]:
    """Returns the engine's command, the price on the venue that listed it first, and the adjusted price."""
    home = security.listings.select_related("venue", "quote").earliest("id")
    quote = market.Board.of(home).quote
    if not quote:
        raise Conflict("not_listed", _("Name a listed instrument."), attr="security")
    base = Decimal(quote["closing"] or quote["last"])
    return _build_command(terms, base), base, adjust_price(base, terms, home)


def _build_command(terms: rules.Terms, base: Decimal) -> commands.Adjust:
    figure = None if terms.amount is None or terms.kind == ActionKind.CASH_DIVIDEND else f"{terms.amount:f}"
    return commands.Adjust(str(terms.kind), terms.old, terms.new, figure, base=f"{base:f}")


def adjust_price(price: Decimal, terms: rules.Terms, listing: Listing) -> Decimal:
    """Returns a price as that book would adjust it. It refuses an action that would leave no price."""
    with inbox.engine_checks():
        adjusted = adjusted_price(units(price, 4), _build_command(terms, price), market.rules_of(listing))
    return price if adjusted is None else scaled(adjusted, 4)


def list_holders(security: Security) -> list[Account]:
    """Returns the accounts that hold a security, or are owed it."""
    balances = Balance.objects.filter(security=security).exclude(total=0, due_in=0)
    return list(Account.objects.filter(id__in=balances.values("account")))


def tell_of_action(action: Action, letter: Letter, by: User | None, held_by: Sequence[Account] | None = None) -> None:
    """Tells the security's holders, its issuer, the members of its venues and the operators, and audits it."""
    held_by = list_holders(action.security) if held_by is None else held_by
    if contracts := [one.id for one in held_by if one.kind == AccountKind.CONTRACT]:
        ClientNews.objects.create(action=action, letter=letter.name, accounts=contracts)
    owners = {action.security.issuer_id, *(one.organisation_id for one in held_by)}
    people = {
        *holders_of(*owners),
        *market.traders(*action.security.listings.values_list("venue", flat=True)),
        *operators(),
    }
    notify(sorted(people - {by}, key=lambda user: user.id), letter, action=action.id, symbol=action.security.symbol)
    audit.record(by, audit.Action.CORPORATE_ACTION, action.security, id=action.id, kind=action.kind, state=action.state)
    live.changed(topics.LEDGER)


def _choose_ex_date(by: User, kind: str, exercise_date: date, ex_date: date | None, last_day: date | None) -> date:
    """Returns the ex-date. The operator may choose it, and may apply a late notice today (5.081, 5.082)."""
    calendar = bank_calendar()
    today = clock.today()
    is_operator = by.role == Role.OPERATOR
    for attr, day in {"exercise_date": exercise_date, "ex_date": ex_date, "last_day": last_day}.items():
        if day and not calendar.is_business_day(day):
            raise Refusal("not_a_business_day", _("This is not a business day."), attr=attr)
    if ex_date and not (is_operator and today <= ex_date <= exercise_date):
        message = _("Only the operator sets another ex-date, from today up to the exercise date.")
        raise Refusal("ex_date_invalid", message, attr="ex_date")
    earliest = today if is_operator else calendar.shift(today, rules.notice_days(kind))
    ex_date = ex_date or calendar.shift(exercise_date, -1)
    if ex_date < earliest:
        message = _("That is too soon. The earliest exercise date is %(earliest)s.")
        raise Refusal("notice_too_short", message, attr="exercise_date", earliest=calendar.shift(earliest, 1))
    if last_day and last_day < exercise_date:
        raise Refusal("last_day_invalid", _("It cannot be before the exercise date."), attr="last_day")
    return ex_date


def _check_repeat(security: Security, kind: str, ex_date: date) -> None:
    if security.actions.filter(kind=kind, ex_date=ex_date).exclude(state=ActionState.WITHDRAWN).exists():
        message = _(
            "An action of this kind is already announced for this security and ex-date. "
            "To change it, withdraw it and announce it again."
        )
        raise Conflict("already_announced", message, attr="exercise_date")


def check_dates(
    by: User, security: Security, kind: str, exercise_date: date, ex_date: date | None, last_day: date | None
) -> date:
    """Checks an announcement's dates against the calendar and the security's other actions. Returns its ex-date."""
    ex_date = _choose_ex_date(by, kind, exercise_date, ex_date, last_day)
    _check_repeat(security, kind, ex_date)
    _check_overlap(security, kind, ex_date, last_day)
    return ex_date


def _check_overlap(security: Security, kind: str, ex_date: date, last_day: date | None) -> None:
    """Refuses a recount during a subscription, whose ratio and price are of the shares as on its ex-date."""
    others = security.actions.exclude(state=ActionState.WITHDRAWN)
    into_one = kind in rules.RECOUNTING and others.filter(ex_date__lte=ex_date, last_day__gte=ex_date).exists()
    over_one = last_day and others.filter(kind__in=rules.RECOUNTING, ex_date__range=(ex_date, last_day)).exists()
    if into_one or over_one:
        message = _("Shares cannot be split or exchanged while a subscription is open. Choose other dates.")
        raise Conflict("subscription_open", message, attr="exercise_date")


def _find_or_register_target(by: User, security: Security, symbol: str) -> Security:
    try:
        known = Security.objects.filter(symbol=securities.clean_symbol(symbol)).first()
    except Refusal as refusal:
        raise Refusal(refusal.code, refusal.problems[0].message, attr="target") from None
    if known is None:
        securities.refuse_ticker(securities.clean_symbol(symbol), "target")
        return securities.register(symbol=symbol, name=symbol.upper(), kind=security.kind, issuer_id=security.issuer_id)
    # Holders are given new titles of it, which only its own issuer or the operator may create.
    if (
        known == security
        or known.ended_on
        or known.kind not in (Kind.EQUITY, Kind.TRACKER)
        or not may_announce(by, known)
    ):
        raise Refusal("target_invalid", _("Name a new symbol, or another share of the same issuer."), attr="target")
    return known


@idempotency.keyed(
    "apps.clearing.services.announcements.announce",
    "security kind exercise_date old new amount declared_as target ex_date last_day is_tradable ex_date_reason",
)
def announce_action(
    *,
    by: User,
    security: Security,
    kind: str,
    exercise_date: date,
    old: int | None = None,
    new: int | None = None,
    amount: Decimal | None = None,
    declared_as: str = "",
    target: str = "",
    ex_date: date | None = None,
    last_day: date | None = None,
    is_tradable: bool = False,
    ex_date_reason: str = "",
    key: str,
) -> int:
    """Announces a corporate action, and returns its id.

    `amount` is in pesos. `declared_as` gives it in the currency that it was declared in, if that is another.
    """
    require(may_announce(by, security))
    if not announceable(by).filter(id=security.id).exists():
        raise Refusal("not_listed", _("Name a listed share or index certificate."), attr="security")
    terms = rules.Terms(kind, old, new, amount)
    more = {"declared_as": declared_as, "last_day": last_day, "is_tradable": is_tradable}
    refuse_any(rules.problems(terms, target=target, **more))
    plan_adjustment(security, terms)
    if ex_date_reason and not ex_date:
        raise Refusal("required", _("Give the ex-date that this is the reason for."), attr="ex_date")
    # Announcements on one security take turns, so that each sees the one before it.
    Security.objects.select_for_update(no_key=True).get(id=security.id)
    ex_date = check_dates(by, security, kind, exercise_date, ex_date, last_day)
    action = Action.objects.create(
        security=security,
        ex_date=ex_date,
        ex_date_reason=ex_date_reason,
        exercise_date=exercise_date,
        target=_find_or_register_target(by, security, target) if target else None,
        by=by,
        announced_at=clock.now(),
        **terms._asdict(),
        **more,
    )
    tell_of_action(action, letters.announced, by)
    return action.id


def take_back(action: Action, reason: str, by: User | None) -> bool:
    """Withdraws an action that is still only announced, and returns whether it was."""
    action.state = ActionState.WITHDRAWN
    action.withdrawal = reason
    if is_done := Action.objects.filter(id=action.id, state=ActionState.ANNOUNCED).update(
        state=action.state, withdrawal=reason
    ):
        tell_of_action(action, letters.withdrawn, by)
    return bool(is_done)


@transaction.atomic
def withdraw_action(*, by: User, action: Action, reason: str) -> None:
    """Withdraws an announcement. The operator also does this to have an unclear one made again (5.077)."""
    require(may_announce(by, action.security))
    if not take_back(action, reason, by):
        raise not_announced()
