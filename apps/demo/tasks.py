from celery import shared_task
from django.conf import settings

from apps.core.sandbox import is_sandbox
from apps.demo.services import rehearsal


@shared_task(name="demo.simulate")
def simulate() -> None:
    if settings.DEMO and is_sandbox():
        rehearsal.simulate()
