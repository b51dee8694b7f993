import threading
from concurrent.futures import ThreadPoolExecutor

from django.db import connection

from apps.core.refusals import Refusal


def together(*actions):
    """Runs each on a connection of its own. Returns "done" for each, or the code that it was refused with."""
    gate = threading.Barrier(len(actions))

    def run(action):
        try:
            gate.wait()
            action()
            return "done"
        except Refusal as refusal:
            return refusal.code
        finally:
            connection.close()

    with ThreadPoolExecutor(len(actions)) as pool:
        return list(pool.map(run, actions))
