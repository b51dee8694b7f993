from celery import shared_task

from apps.awards.services import deadline, duties, records, references


@shared_task(name="awards.sweep")
def sweep() -> None:
    deadline.sweep()


@shared_task(name="awards.seal")
def seal() -> None:
    records.sweep()


@shared_task(name="awards.follow_up")
def follow_up() -> None:
    records.sweep()
    duties.sweep()
    references.sweep()
