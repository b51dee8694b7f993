from apps.core import hot

_ANY = """
    SELECT EXISTS (SELECT FROM exchange_halt) OR EXISTS (SELECT FROM exchange_cancellation WHERE NOT is_repriced)
        OR EXISTS (SELECT FROM exchange_close WHERE NOT is_passed_on)
        OR EXISTS (SELECT FROM exchange_setaside WHERE NOT is_told)
"""


def has_follow_ups() -> bool:
    """Whether a halt, a cancellation, a close or an alert waits. Asked every second, and nearly always false."""
    return hot.rows(_ANY)[0][0]
