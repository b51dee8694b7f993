"""A scene that is slow to build is built once for a file. Each test gets a copy, and its changes are rolled back."""

import copy
from contextlib import contextmanager

from django.db import connection, transaction

from apps.core import clock, sandbox
from tests.market import Market


@contextmanager
def kept(build, django_db_blocker):
    """Yields what makes a copy. Its transaction stays open, so tests that commit belong in another file."""
    with django_db_blocker.unblock(), transaction.atomic():
        scene, built_at = build(Market()), clock.now()

        def fresh():
            sandbox.travel_to(built_at)
            return copy.deepcopy(scene, {id(connection.connection): connection.connection})

        yield fresh
        transaction.set_rollback(True)
