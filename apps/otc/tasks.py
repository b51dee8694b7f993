from celery import shared_task

from apps.otc.services import requests, tickets, trades


@shared_task(name="otc.expire")
def expire() -> None:
    requests.sweep_requests()


@shared_task(name="otc.sweep")
def sweep() -> None:
    tickets.sweep_tickets()
    trades.sweep_reportos()
