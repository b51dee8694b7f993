from celery import shared_task

from apps.events.services import parcels


@shared_task(name="events.deliver")
def deliver() -> None:
    if parcels.is_any_active():
        # aiohttp is slow to import, and only a worker that has webhooks needs it.
        from apps.events import courier

        courier.start()
