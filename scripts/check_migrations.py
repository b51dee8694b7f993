"""Fails when a model has changed without a migration. Needs no database."""

import os
import sys

import django
from django.apps import apps
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.state import ProjectState
from django.utils import translation


def main() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "config.settings"
    django.setup()
    # Labels would otherwise differ from the migrations by being in Spanish.
    translation.deactivate_all()
    # pgtrigger patches this module at start-up, so that a changed trigger counts too.
    from django.core.management.commands import makemigrations

    loader = MigrationLoader(None)
    detector = makemigrations.Command.autodetector(loader.project_state(), ProjectState.from_apps(apps))
    if changes := detector.changes(graph=loader.graph):
        sys.exit(f"Migrations are missing in: {', '.join(changes)}. Run `cebur makemigrations`.")
    print("No migration is missing.")


if __name__ == "__main__":
    main()
