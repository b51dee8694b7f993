from celery import shared_task

from apps.convocatorias.services import window
from apps.core import wakeups


@shared_task(name="convocatorias.sweep")
def sweep() -> None:
    window.sweep()
    wakeups.beat()
