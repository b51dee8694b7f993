"""Databases for tests and the demo, whose clock can be moved."""

from datetime import datetime, timedelta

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


def return_to_present() -> None:
    Sandbox.objects.update(clock_offset=timedelta())
