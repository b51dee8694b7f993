"""Whether PostgreSQL's own log could quote a sealed bid, which its administrators and log shippers would then see."""

from django.db import connection

# The values of each setting under which no statement, parameter or row is logged. The first is the one to set.
_SAFE_VALUES = {
    "log_min_error_statement": ("panic",),
    "log_error_verbosity": ("terse",),
    "log_statement": ("ddl", "none"),
    "log_min_duration_statement": ("-1",),
    "log_min_duration_sample": ("-1",),
    "log_transaction_sample_rate": ("0",),
    "log_parameter_max_length_on_error": ("0",),
    "debug_print_parse": ("off",),
    "debug_print_rewritten": ("off",),
    "debug_print_plan": ("off",),
    "auto_explain.log_min_duration": ("-1",),
    "pgaudit.log": ("none", "ddl", "role"),
}


def needed_changes() -> dict[str, str]:
    """Returns, by setting, the statement that would make it safe for cebur's own sessions."""
    with connection.cursor() as cursor:
        [(role, database)] = cursor.execute("SELECT quote_ident(session_user), quote_ident(current_database())")
        cursor.execute("SELECT name, setting FROM pg_settings WHERE name = ANY (%s)", [list(_SAFE_VALUES)])
        return {
            name: f"ALTER ROLE {role} IN DATABASE {database} SET {name} = '{_SAFE_VALUES[name][0]}';"
            for name, value in cursor.fetchall()
            if value not in _SAFE_VALUES[name]
        }


def describe(changes: dict[str, str]) -> str:
    statements = " ".join(changes.values())
    return f"PostgreSQL's log can quote a sealed bid. Run this as its superuser, then restart cebur: {statements}"
