from celery import shared_task

from apps.exchange.services import corrections, schedule, suspensions, watch


@shared_task(name="exchange.sweep")
def sweep() -> None:
    schedule.keep_sessions()
    suspensions.pass_on_halts()
    corrections.reprice()
    corrections.pass_on_closes()
    schedule.raise_alerts()


@shared_task(name="exchange.watch")
def keep_watch() -> None:
    watch.sweep()
