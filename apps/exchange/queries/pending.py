from apps.core import sql

_ANY = """
    SELECT EXISTS (SELECT FROM exchange_halt) OR EXISTS (SELECT FROM exchange_cancellation WHERE NOT is_repriced)
        OR EXISTS (SELECT FROM exchange_close WHERE NOT is_passed_on)
        OR EXISTS (SELECT FROM exchange_special WHERE awaits_notice)
        OR EXISTS (SELECT FROM exchange_awaited)
        OR EXISTS (SELECT FROM exchange_setaside WHERE NOT is_told)
        OR EXISTS (SELECT FROM exchange_incident WHERE NOT is_told)
        OR EXISTS (SELECT FROM exchange_auctioncall WHERE state = 'announced' AND starts_at <= cebur_now())
        OR EXISTS (
            SELECT FROM exchange_limitchange WHERE starts_on <= (cebur_now() AT TIME ZONE 'America/Mexico_City')::date
        )
"""


def has_follow_ups() -> bool:
    """Whether the sweep has more to do than keep the sessions. Asked every second, and nearly always false."""
    return sql.fetch(_ANY)[0][0]
