from celery import shared_task

from apps.custody.services import settlement


@shared_task(name="custody.settle")
def settle() -> None:
    settlement.settle_due()
