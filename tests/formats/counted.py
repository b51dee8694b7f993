"""Run by test_upgrade.py on the demo of an earlier release. Prints what migrating it lost, and what fails to verify."""

import json

import django

django.setup()

from django.apps import apps  # noqa: E402
from django.core.management import call_command  # noqa: E402
from django.db import connection  # noqa: E402

from config.runtime import integrity  # noqa: E402


def counts():
    with connection.cursor() as cursor:
        tables = connection.introspection.table_names()
        return {table: cursor.execute(f"SELECT count(*) FROM {table}").fetchone()[0] for table in tables}


before = counts()
# Its one row was the worker's heartbeat, which is nobody's data.
before.pop("awards_pulse", None)
call_command("migrate", verbosity=0)
after = counts()
found = {
    "lost": [table for table, count in before.items() if after.get(table, 0) < count],
    "read": [model._meta.db_table for model in apps.get_models() if list(model._base_manager.all())],
    "faults": [fault for check in integrity.CHECKS for fault in check()[1]],
}
print(json.dumps(found))
