from django.db import connection

from apps.exchange.runner.session import LOCK_CLASS


def unattended() -> set[int]:
    """The partitions that no runner holds."""
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT id FROM exchange_partition EXCEPT SELECT objid::bigint FROM pg_locks "
            "WHERE locktype = 'advisory' AND granted AND classid = %s "
            "AND database = (SELECT oid FROM pg_database WHERE datname = current_database())",
            [LOCK_CLASS],
        )
        return {row[0] for row in cursor.fetchall()}


def is_running() -> bool:
    return not unattended()
