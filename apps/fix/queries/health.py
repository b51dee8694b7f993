from django.db import connection

from apps.fix.models import Session

# The first half of a gateway's advisory locks. The second is a session's id, or `LISTENING`, which all share.
LOCK_CLASS = 0x43464958
LISTENING = 0


def is_listening() -> bool:
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT FROM pg_locks WHERE locktype = 'advisory' AND granted AND classid = %s AND objid = %s "
            "AND database = (SELECT oid FROM pg_database WHERE datname = current_database())",
            [LOCK_CLASS, LISTENING],
        )
        return cursor.rowcount > 0


def is_served() -> bool:
    """An installation with no FIX session needs no gateway."""
    return is_listening() or not Session.objects.filter(is_enabled=True).exists()
