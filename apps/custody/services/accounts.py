"""What people do to accounts: open them, and move or reserve what they hold."""

from datetime import date
from decimal import Decimal
from uuid import uuid4

from django.db import transaction
from django.db.models import Sum

from apps.core import audit, clock, idempotency
from apps.core.money import has_places, units
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.custody import topics
from apps.custody.models import HOLDING, Account, AccountKind, Movement, Reservation, Security
from apps.custody.queries.accounts import HOLDERS, may_act
from apps.custody.services import ledger
from apps.notifications import live
from apps.participants.access import require
from apps.participants.models import Organisation, Role, User

LARGEST = 10**15


def whole_units(amount: Decimal, security: Security | None, attr: str = "amount") -> int:
    """Returns an amount as titles, or with no security as centavos, and refuses one that is not whole."""
    places = 0 if security else 2
    if not (0 < amount <= LARGEST and has_places(amount, places)):
        message = _("Give whole titles, or pesos with at most two decimals: above zero, and of up to 15 digits.")
        raise Refusal("amount_invalid", message, attr=attr)
    return units(amount, places)


def require_current(security: Security | None) -> None:
    """Refuses a security that has ended. Call it under the ledger's lock, which whatever ends one also takes."""
    if security and Security.objects.filter(id=security.id).exclude(ended_on=None).exists():
        raise Conflict("security_ended", _("This security has matured, expired or been exchanged."), attr="security")


@transaction.atomic
def open_account(*, by: User, organisation: Organisation, client: str = "") -> Account:
    """Opens a client's account, or with no client the organisation's own. One that exists is returned."""
    require(by.role == Role.OPERATOR or (by.acting_role in HOLDERS and by.organisation_id == organisation.id))
    account = ledger.client_account(organisation.id, " ".join(client.split()))
    audit.record(by, audit.Action.ACCOUNT_OPENED, account.number, organisation=organisation)
    return account


def mark_taxable(account: Account, is_taxable: bool, today: date) -> None:
    """Stores whether an account bears ISR on its notes. The caller has authorised it, and holds the account's lock."""
    account.refresh_from_db(fields=["taxable_since"])
    if account.is_taxable != is_taxable:
        account.taxable_since = today if is_taxable else None
        account.save(update_fields=["taxable_since"])


@transaction.atomic
def set_taxable(*, by: User, account: Account, is_taxable: bool) -> None:
    """Marks an account as bearing ISR on its notes, or as exempt. A repeat changes nothing."""
    require(may_act(by, account) and account.kind in HOLDING)
    ledger.lock(account.id)
    mark_taxable(account, is_taxable, clock.today())
    audit.record(by, audit.Action.ACCOUNT_TAX_SET, account.number, taxable=is_taxable)


def refuse_tax_account(account: Account, attr: str) -> None:
    """Refuses to put titles in a tax account, which is paid nothing on them."""
    if account.kind == AccountKind.TAX:
        raise Refusal("tax_account", _("A tax account holds only cash."), attr=attr)


def _check_returning(outside: Account, security: Security, titles: int) -> None:
    """Refuses to deposit more of a CEBUR placed here than was withdrawn, as its issuer owes no more titles."""
    if hasattr(security, "note"):
        moved = outside.entries.filter(security=security, transfer__kind__in=(Movement.DEPOSIT, Movement.WITHDRAWAL))
        if titles > (most := moved.aggregate(out=Sum("amount", default=0))["out"]):
            message = _("Only the titles that were withdrawn can come back: %(most)s.")
            raise Conflict("never_withdrawn", message, attr="amount", most=f"{most:,}")


def _move_amount(
    by: User, kind: Movement, giver: Account, taker: Account, security: Security | None, amount: Decimal, memo: str
) -> int:
    count = whole_units(amount, security)
    seen = taker if kind == Movement.DEPOSIT else giver
    if giver == taker:
        raise Refusal("same_account", _("Choose another account."), attr="to")
    if security:
        refuse_tax_account(taker, "security")
    ledger.lock(giver.id, taker.id)
    require_current(security)
    if kind != Movement.DEPOSIT:
        ledger.require_available(giver, security, count)
    elif security:
        _check_returning(giver, security, count)
    ledger.move(uuid4().hex, kind, memo, (giver.id, taker.id, security.id if security else None, count))
    audit.record(by, audit.Action.LEDGER_MOVED, seen.number, kind=kind.value, security=security or "MXN", amount=amount)
    live.changed(topics.LEDGER)
    return seen.id


@idempotency.keyed("apps.custody.services.accounts.deposit", "account security amount memo")
def deposit(*, by: User, account: Account, security: Security | None, amount: Decimal, memo: str, key: str) -> int:
    """Records cash or titles that came from outside. Only the operator knows that something arrived."""
    require(by.role == Role.OPERATOR)
    return _move_amount(by, Movement.DEPOSIT, ledger.outside(), account, security, amount, memo)


@idempotency.keyed("apps.custody.services.accounts.withdraw", "account security amount memo")
def withdraw(*, by: User, account: Account, security: Security | None, amount: Decimal, memo: str, key: str) -> int:
    """Records cash or titles that leave the platform. Only the operator sends anything out."""
    require(by.role == Role.OPERATOR)
    return _move_amount(by, Movement.WITHDRAWAL, account, ledger.outside(), security, amount, memo)


@idempotency.keyed("apps.custody.services.accounts.transfer", "account to security amount memo")
def transfer(
    *, by: User, account: Account, to: Account, security: Security | None, amount: Decimal, memo: str, key: str
) -> int:
    """Moves cash or titles between two accounts of one organisation."""
    require(may_act(by, account))
    if to.organisation_id != account.organisation_id or AccountKind.OUTSIDE in (account.kind, to.kind):
        raise Refusal("other_organisation", _("A transfer stays within one organisation's accounts."), attr="to")
    require(may_act(by, to))
    return _move_amount(by, Movement.TRANSFER, account, to, security, amount, memo)


@idempotency.keyed("apps.custody.services.accounts.reserve", "account security amount memo")
def reserve(*, by: User, account: Account, security: Security | None, amount: Decimal, memo: str, key: str) -> int:
    """Sets cash or titles aside in their account, and returns the reservation's id."""
    require(may_act(by, account))
    count = whole_units(amount, security)
    ledger.lock(account.id)
    ledger.require_available(account, security, count)
    audit.record(by, audit.Action.RESERVATION_SET, account.number, security=security or "MXN", amount=amount)
    live.changed(topics.LEDGER, topics.account(account.id))
    terms = {"security": security, "amount": count, "reason": memo}
    return Reservation.objects.create(account=account, by=by, at=clock.now(), **terms).id


@transaction.atomic
def release(*, by: User, reservation: Reservation) -> None:
    """Releases a reservation. Only the operator releases one of the operator's. A repeat changes nothing."""
    require(may_act(by, reservation.account) and (by.role == Role.OPERATOR or reservation.by.role != Role.OPERATOR))
    ledger.lock(reservation.account_id)
    if Reservation.objects.filter(id=reservation.id, amount__gt=0).update(amount=0):
        audit.record(by, audit.Action.RESERVATION_SET, reservation.account.number, released=reservation.id)
        live.changed(topics.LEDGER, topics.account(reservation.account_id))
