"""What the ledger says of taxable holdings, for their assessment. Each statement serves 100,000 accounts or one."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from apps.core import sql
from apps.core.calendar import MEXICO_CITY, end_of

_TAXABLE = """
    SELECT a.id, a.organisation_id, a.taxable_since,
        (SELECT max(until) FROM servicing_taxline WHERE account_id = a.id AND note_id = %s),
        (SELECT total FROM custody_balance WHERE account_id = a.id AND security_id = %s)
    FROM custody_account a WHERE a.id = ANY (%s::bigint[]) AND a.taxable_since IS NOT NULL ORDER BY a.id
"""
_CHANGES = """
    SELECT account_id, (at AT TIME ZONE %s)::date, sum(amount) FROM custody_entry
    WHERE security_id = %s AND at >= %s AND account_id = ANY (%s::bigint[]) GROUP BY 1, 2
"""
_CARRIED = """
    SELECT account_id, sum(assessed - withheld) FROM servicing_taxline
    WHERE NOT assessed = withheld AND account_id = ANY (%s::bigint[]) GROUP BY account_id
"""
_UNTAXED = """
    SELECT account_id, sum(earned - assessed) FROM servicing_taxline
    WHERE note_id = %s AND account_id = ANY (%s::bigint[]) GROUP BY account_id
"""
_DEALINGS = """
    SELECT side.account, side.titles, side.cash, (closed_at AT TIME ZONE %s)::date
    FROM custody_settlement, LATERAL (VALUES (buyer_id, titles, -cash), (seller_id, -titles, cash))
        AS side (account, titles, cash)
    WHERE security_id = %s AND status = 'settled' AND kind IN ('trade', 'placement') AND side.titles <> 0
        AND side.account = ANY (%s::bigint[])
"""


class Holding(NamedTuple):
    account_id: int
    intermediary_id: int
    taxable_since: date
    assessed_until: date | None
    titles: int


def list_taxable(note_id: int, account_ids: Iterable[int]) -> list[Holding]:
    """Returns those of these accounts that bear the tax, with the titles that they hold now."""
    rows = sql.fetch(_TAXABLE, [note_id, note_id, sql.spell_array(account_ids)])
    return [Holding(account, firm, since, until, int(titles or 0)) for account, firm, since, until, titles in rows]


def read_changes(note_id: int, account_ids: Iterable[int], *, after: date) -> dict[int, dict[date, int]]:
    """Returns by account each later day's net change in its titles."""
    changes: dict[int, dict[date, int]] = defaultdict(dict)
    values = [MEXICO_CITY.key, note_id, end_of(after), sql.spell_array(account_ids)]
    for account_id, day, titles in sql.fetch(_CHANGES, values):
        changes[account_id][day] = int(titles)
    return changes


def read_carried(account_ids: Iterable[int]) -> Counter[int]:
    """Returns the centavos that each account was assessed, on any note, and that were not withheld."""
    return Counter({account_id: int(owed) for account_id, owed in sql.fetch(_CARRIED, [sql.spell_array(account_ids)])})


def read_untaxed(note_id: int, account_ids: Iterable[int]) -> Counter[int]:
    """Returns the centavos that each account had earned by its last assessment, less all its tax."""
    rows = sql.fetch(_UNTAXED, [note_id, sql.spell_array(account_ids)])
    return Counter({account_id: int(untaxed) for account_id, untaxed in rows})


def list_dealings(note_id: int, account_ids: Iterable[int]) -> list[tuple[int, int, int, date]]:
    """Returns each settled purchase and sale: the account, the titles and centavos that it got, and the day."""
    rows = sql.fetch(_DEALINGS, [MEXICO_CITY.key, note_id, sql.spell_array(account_ids)])
    return [(account_id, int(titles), int(cash), day) for account_id, titles, cash, day in rows]
