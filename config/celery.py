"""Celery, and the one-second beat that drives every deadline."""

import logging
import threading

from celery import Celery
from celery.beat import Scheduler
from django.conf import settings

app = Celery("cebur")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()

_DEADLINES = ["convocatorias.sweep", "awards.sweep", "books.sweep", "otc.expire"]
# Sweeps, not ETA tasks: deadlines move, and on Redis an ETA task can fire more than once.
# Carrying a message costs more than most sweeps do, so those on one line share it. Mail and fetching can be slow, and
# go alone.
# Sealing can be slow too, so it comes last on its line.
_SWEEPS = [
    (1, [*_DEADLINES, "exchange.sweep", "clearing.sweep", "awards.seal"]),
    (10 if settings.DEMO and not settings.MAIL_IS_SET_UP else 1, ["notifications.deliver"]),
    (5, ["events.deliver", "bids.sweep", "dealing.sweep", "direct.sweep", "fix.sweep", "allocations.sweep"]),
    (5, ["placements.sweep", "servicing.sweep", "custody.settle", "otc.sweep"]),
    (15, ["awards.follow_up"]),
    (30, ["allocations.follow_up", "routing.sweep"]),
    (60, ["exchange.watch"]),
    (15, ["rates.fetch"]),
    (3600, ["operations.prune"]),
    *[(3, ["demo.simulate", "demo.trade"])] * settings.DEMO,
]
app.conf.beat_schedule = {
    names[0]: {"task": "sweep", "args": names, "schedule": seconds, "options": {"expires": 5 * seconds}}
    for seconds, names in _SWEEPS
}
_running: dict[str, threading.Lock] = {}
# Enough for every sweep that can be slow at once, and no more than the pool has connections.
THREADS = 10


class Beat(Scheduler):
    def adjust(self, n: float, drift: float = 0.001) -> float:
        """Celery's own wakes 10 ms early, and spins until the moment comes."""
        return super().adjust(n, drift)


@app.task(name="sweep")
def sweep(*names: str) -> None:
    for name in names:
        # Copies of a slow sweep would take every thread, and stop the clock. The one that runs goes on to the rest.
        if not (turn := _running.setdefault(name, threading.Lock())).acquire(blocking=False):
            return
        try:
            app.tasks[name]()
        except Exception:
            logging.getLogger(__name__).exception("%s failed", name)
        finally:
            turn.release()
