"""Whether the database's schema is this release's."""

from django.db import connection
from django.db.migrations.loader import MigrationLoader

# An earlier release installed these, and its databases still list their migrations.
_RETIRED_APPS = ("axes",)


def pending() -> list[tuple[str, str]]:
    loader = MigrationLoader(connection)
    return sorted(loader.graph.nodes.keys() - loader.applied_migrations.keys())


def unknown() -> list[tuple[str, str]]:
    """Migrations that a later release applied."""
    loader = MigrationLoader(connection)
    replaced = {name for migration in loader.disk_migrations.values() for name in migration.replaces}
    strange = loader.applied_migrations.keys() - loader.disk_migrations.keys() - replaced
    return sorted((app, name) for app, name in strange if app not in _RETIRED_APPS)
