from celery import shared_task

from apps.servicing.services import notes


@shared_task(name="servicing.sweep")
def sweep() -> None:
    notes.sweep()
