from typing import Any

import psycopg

# A stopped partition is tried again every minute, and by every runner. It is reported once a day.
_REPORT = """
    INSERT INTO exchange_incident (partition_id, at, is_stopped, detail, is_told)
    SELECT %(partition)s, cebur_now(), %(is_stopped)s, %(detail)s, false
    WHERE NOT EXISTS (
        SELECT FROM exchange_incident
        WHERE partition_id = %(partition)s AND detail = %(detail)s AND at > cebur_now() - interval '1 day'
    )
"""


def report(database: psycopg.Connection[Any], partition_id: int, detail: str, *, is_stopped: bool) -> None:
    """Leaves a row that the next sweep tells the operators of."""
    database.execute(_REPORT, {"partition": partition_id, "is_stopped": is_stopped, "detail": detail})
