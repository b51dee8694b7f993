from celery import shared_task

from apps.bids.services import holds


@shared_task(name="bids.sweep")
def sweep() -> None:
    holds.sweep()
