"""Whether the database's schema is this release's."""

from django.db import connection
from django.db.migrations.loader import MigrationLoader


def pending() -> list[tuple[str, str]]:
    loader = MigrationLoader(connection)
    return sorted(loader.graph.nodes.keys() - loader.applied_migrations.keys())


def unknown() -> list[tuple[str, str]]:
    """Migrations that a later release applied."""
    loader = MigrationLoader(connection)
    replaced = {name for migration in loader.disk_migrations.values() for name in migration.replaces}
    return sorted(loader.applied_migrations.keys() - loader.disk_migrations.keys() - replaced)
