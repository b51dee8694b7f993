import threading
from concurrent.futures import ThreadPoolExecutor

from django.db import connection

from apps.core.refusals import Refusal


def attempt(action, *arguments, **options):
    """Its answer, or its refusal's code."""
    try:
        return action(*arguments, **options)
    except Refusal as refusal:
        return refusal.code
    finally:
        connection.close()


def together(*actions):
    """Runs each on a connection of its own. Returns "done" for each, or the code that it was refused with."""
    gate = threading.Barrier(len(actions))

    def run(action):
        gate.wait()
        action()
        return "done"

    with ThreadPoolExecutor(len(actions)) as pool:
        return list(pool.map(lambda action: attempt(run, action), actions))
