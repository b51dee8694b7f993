"""Databases for tests and the demo, whose clock can be moved."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime

from django.db.models import F

from apps.core import clock
from apps.core.models import Sandbox
from apps.core.refusals import Refusal


def is_sandbox() -> bool:
    return Sandbox.objects.exists()


def create() -> None:
    Sandbox.objects.get_or_create()


def travel_to(moment: datetime) -> None:
    if not Sandbox.objects.update(clock_offset=F("clock_offset") + (moment - clock.now())):
        raise Refusal("not_a_sandbox", "Only a sandbox's clock can be moved.")


@contextmanager
def round_trip() -> Iterator[None]:
    """Afterwards the clock runs as if it had never been moved inside the block."""
    offset = Sandbox.objects.get().clock_offset
    yield
    Sandbox.objects.update(clock_offset=offset)
