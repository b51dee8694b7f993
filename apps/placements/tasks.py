from celery import shared_task

from apps.custody.services import settlement
from apps.placements.services import awards, clients, filings


@shared_task(name="placements.sweep")
def sweep() -> None:
    awards.sweep()
    # An award must have had its chance to settle before anything is paid on it.
    settlement.settle_due()
    clients.sweep()
    filings.sweep()
