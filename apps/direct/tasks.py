from celery import shared_task

from apps.direct.services import deals


@shared_task(name="direct.sweep")
def sweep() -> None:
    deals.sweep()
