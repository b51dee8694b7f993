from random import Random

from celery import shared_task
from django.conf import settings
from django.contrib.sessions.models import Session
from django.utils import timezone

from apps.core.sandbox import is_sandbox
from apps.demo.services import markets, rehearsal
from apps.exchange.queries.health import is_running


@shared_task(name="demo.simulate")
def simulate() -> None:
    if settings.DEMO and is_sandbox():
        rehearsal.simulate()


@shared_task(name="demo.trade")
def trade() -> None:
    # With no runner the books stand still, and orders would only pile up.
    if settings.DEMO and is_sandbox() and is_running():
        # With nobody signed in, a trade now and then is enough.
        random, is_watched = Random(), Session.objects.filter(expire_date__gt=timezone.now()).exists()
        markets.simulate(random, 2 if is_watched else int(random.random() < 0.2))
