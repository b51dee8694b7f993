from random import Random

from celery import shared_task
from django.conf import settings

from apps.core.sandbox import is_sandbox
from apps.demo.services import counter, markets, quick_issue, rates, rehearsal, vectors
from apps.exchange.queries.health import is_running


@shared_task(name="demo.simulate")
def simulate() -> None:
    if settings.DEMO and is_sandbox():
        rates.keep_current()
        vectors.keep_current()
        rehearsal.simulate()
        quick_issue.simulate()
        counter.simulate(Random())


@shared_task(name="demo.trade")
def trade() -> None:
    # With nobody signed in, a trade now and then is enough.
    if not (settings.DEMO and ((random := Random()).random() < 0.1 or markets.is_wanted())):
        return
    # With no runner the books stand still, and orders would only pile up.
    if is_sandbox() and is_running():
        markets.simulate(random)
