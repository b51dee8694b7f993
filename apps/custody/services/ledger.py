"""The one way into the ledger, and its locks.

A writer takes the ledger's lock before any row of its own app, and then all of its accounts at once.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import NamedTuple

from django.db import connection

from apps.core import clock, sql
from apps.core.money import pesos, scaled
from apps.core.refusals import Conflict
from apps.core.refusals import translatable as _
from apps.custody import topics
from apps.custody.models import Account, AccountKind, Balance, Movement, Security
from apps.custody.rules.netting import Legs
from apps.notifications import live

LOCK = 0x4C454447
# Each trigger asks django-pgtrigger's setting whether to run. Unset, that raises and catches an error for every row,
# and each such error walks all the transaction's pending triggers, so the cost would grow with the square of the rows.
_IGNORE_NO_TRIGGER = "set_config('pgtrigger.ignore', '{}', true)"


class Posting(NamedTuple):
    key: str
    kind: str
    memo: str
    legs: Legs


def lock(*account_ids: int) -> None:
    """Locks these accounts, and shares the ledger with other writers. A brokerage's account guards its contracts'."""
    _lock(
        "id = ANY (%s::bigint[]) AND kind <> 'contract' OR kind = 'own' AND organisation_id = ANY "
        "(ARRAY(SELECT organisation_id FROM custody_account WHERE id = ANY (%s::bigint[]) AND kind = 'contract'))",
        list(account_ids),
        list(account_ids),
    )


def lock_firm(organisation_id: int) -> None:
    """Locks a brokerage's own account, and with it every contract's."""
    _lock("organisation_id = %s AND kind = 'own'", organisation_id)


def _lock(accounts: str, *values: object) -> None:
    sql.fetch(f"SELECT pg_advisory_xact_lock_shared(%s), {_IGNORE_NO_TRIGGER}", [LOCK])
    sql.fetch(f"SELECT id FROM custody_account WHERE {accounts} ORDER BY id FOR NO KEY UPDATE", values)


def lock_all() -> None:
    """Locks the whole ledger, for what touches every holder or every due settlement. Never call it after `lock`."""
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT pg_advisory_xact_lock(%s), {_IGNORE_NO_TRIGGER}", [LOCK])


def own_account(organisation_id: int | None) -> Account:
    """Returns an organisation's own account, or with no organisation the one that stands for the outside."""
    return outside() if organisation_id is None else client_account(organisation_id, "")


def client_account(organisation_id: int, client: str) -> Account:
    kind = AccountKind.CLIENT if client else AccountKind.OWN
    return Account.objects.get_or_create(organisation_id=organisation_id, kind=kind, client=client)[0]


def outside() -> Account:
    return Account.objects.get_or_create(organisation=None, kind=AccountKind.OUTSIDE, client="")[0]


def fees() -> Account:
    return Account.objects.get_or_create(organisation=None, kind=AccountKind.FEES, client="")[0]


def tax_account(organisation_id: int) -> Account:
    """Returns the account in which an intermediary keeps the tax that was withheld from its accounts."""
    return Account.objects.get_or_create(organisation_id=organisation_id, kind=AccountKind.TAX, client="")[0]


def legs_of(moves: Iterable[tuple[int, int, int | None, int]]) -> Legs:
    """Nets moves, each from an account, to an account, of a security or cash, and its amount."""
    net: Counter[tuple[int, int | None]] = Counter()
    for giver, taker, security_id, amount in moves:
        net[giver, security_id] -= amount
        net[taker, security_id] += amount
    return {place: amount for place, amount in net.items() if amount}


def post(postings: Sequence[Posting], at: datetime) -> None:
    """Writes transfers, under the caller's locks. The database refuses one that does not balance, or overdraws."""
    postings = [posting for posting in postings if posting.legs]
    if not postings:
        return
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT nextval(sequence) FROM pg_get_serial_sequence('custody_transfer', 'id') AS sequence, "
            "generate_series(1, %s)",
            [len(postings)],
        )
        numbered = list(zip((row[0] for row in cursor.fetchall()), postings, strict=True))
        with cursor.copy("COPY custody_transfer (id, key, kind, memo) FROM STDIN") as copy:
            for number, posting in numbered:
                copy.write_row((number, posting.key, str(posting.kind), posting.memo))
        with cursor.copy("COPY custody_entry (transfer_id, account_id, security_id, amount, at) FROM STDIN") as copy:
            moment = at.isoformat()
            for number, posting in numbered:
                for place, amount in posting.legs.items():
                    copy.write_row((number, *place, amount, moment))
    announce_accounts(account_id for posting in postings for account_id, _security_id in posting.legs)


def announce_accounts(account_ids: Iterable[int]) -> None:
    """Wakes the pages that show these accounts, once the transaction commits."""
    live.changed(*map(topics.account, set(account_ids)))


def move(key: str, kind: Movement, memo: str, *moves: tuple[int, int, int | None, int]) -> None:
    post([Posting(key, kind, memo, legs_of(moves))], clock.now())


def require_available(account: Account, security: Security | None, amount: int, attr: str = "amount") -> None:
    """Refuses an amount that is more than the account has available. The caller holds the account's lock."""
    balance = Balance.objects.filter(account=account, security=security).first()
    available = balance.available if balance else 0
    if available < amount:
        figure = f"{available:,} {security}" if security else pesos(scaled(available, 2))
        message = _("Only %(available)s is available, after what is reserved or owed.")
        raise Conflict("not_available", message, attr=attr, available=figure)
