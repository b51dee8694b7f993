from celery import shared_task

from apps.operations import retention


@shared_task(name="operations.prune")
def prune() -> None:
    retention.prune()
