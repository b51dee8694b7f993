from celery import shared_task

from apps.rates.services import fetches


@shared_task(name="rates.fetch")
def fetch() -> None:
    fetches.fetch_if_due()
