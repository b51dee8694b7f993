from celery import shared_task

from apps.fix.services import logons


@shared_task(name="fix.sweep")
def sweep() -> None:
    """Each gateway does this too. Here it cancels on disconnect even while none is running."""
    logons.sweep()
