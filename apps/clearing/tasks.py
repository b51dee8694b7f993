from celery import shared_task

from apps.clearing.services import actions, reviews, trades, warrants


@shared_task(name="clearing.sweep")
def sweep() -> None:
    trades.sweep()
    reviews.sweep()
    actions.sweep()
    warrants.sweep()
