from celery import shared_task

from apps.routing.services import statistics


@shared_task(name="routing.sweep")
def sweep() -> None:
    statistics.sweep()
