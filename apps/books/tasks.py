from celery import shared_task

from apps.books.services import window


@shared_task(name="books.sweep")
def sweep() -> None:
    window.sweep()
