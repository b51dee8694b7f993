from celery import shared_task

from apps.convocatorias.services import clock_steps, window
from apps.core import wakeups


@shared_task(name="convocatorias.sweep")
def sweep() -> None:
    window.sweep()
    clock_steps.sweep()
    wakeups.beat()
