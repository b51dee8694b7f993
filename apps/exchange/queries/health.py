from datetime import datetime

from apps.core import sql
from apps.exchange.runner.session import LOCK_CLASS

_UNATTENDED = f"""
    SELECT id FROM exchange_partition EXCEPT SELECT objid::bigint FROM pg_locks
    WHERE locktype = 'advisory' AND granted AND classid = {LOCK_CLASS}
        AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
"""
_UNREAD = """
    SELECT partition_id FROM exchange_inbox i
    WHERE (SELECT organisation_id = %s AND created_at < %s FROM exchange_order WHERE id = i.id)
"""


def _partitions(statement: str, *values: object) -> set[int]:
    return {row[0] for row in sql.fetch(statement, values)}


def unattended() -> set[int]:
    """The partitions that no runner holds."""
    return _partitions(_UNATTENDED)


def silent(organisation_id: int, *, unread_since: datetime) -> set[int]:
    """Those, and the ones that have left an order of this member unread."""
    return _partitions(f"{_UNATTENDED} UNION {_UNREAD}", organisation_id, unread_since)


def is_running() -> bool:
    return not unattended()
