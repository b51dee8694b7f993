"""Celery, and the one-second beat that drives every deadline."""

from celery import Celery
from django.conf import settings

app = Celery("cebur")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()

# Sweeps, not ETA tasks: deadlines move, and on Redis an ETA task can fire more than once.
_SWEEPS = {
    "convocatorias.sweep": 1,
    "awards.sweep": 1,
    "exchange.sweep": 1,
    "clearing.sweep": 1,
    "notifications.deliver": 1,
    "custody.settle": 3,
    "fix.sweep": 3,
    "allocations.sweep": 5,
    "allocations.follow_up": 30,
    "placements.sweep": 5,
    "exchange.watch": 60,
    "routing.sweep": 20,
    "awards.follow_up": 15,
    **({"demo.simulate": 2, "demo.trade": 3} if settings.DEMO else {}),
}
app.conf.beat_schedule = {
    name: {"task": name, "schedule": seconds, "options": {"expires": 5 * seconds}} for name, seconds in _SWEEPS.items()
}
