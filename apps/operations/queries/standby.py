"""Whether promoting a standby would keep all that was acknowledged."""

from django.db import connection

from apps.core import failover, sql

_SETTINGS = "SELECT current_setting('synchronous_standby_names'), current_setting('synchronous_commit')"


def is_awaited() -> bool:
    """Whether each commit waits for a standby's disk."""
    [(names, level)] = sql.fetch(_SETTINGS)
    return bool(names) and level in ("on", "remote_apply")


def is_neglected() -> bool:
    """Whether DATABASE_URL names a host to fail over to, and commits do not wait for it."""
    return len(failover.list_places(connection.get_connection_params())) > 1 and not is_awaited()
