from celery import shared_task

from apps.dealing.services import alarms


@shared_task(name="dealing.sweep")
def sweep() -> None:
    alarms.sweep()
