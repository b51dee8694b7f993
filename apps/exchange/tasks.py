from celery import shared_task

from apps.exchange.services import schedule


@shared_task(name="exchange.sweep")
def sweep() -> None:
    schedule.keep_sessions()
    schedule.raise_alerts()
