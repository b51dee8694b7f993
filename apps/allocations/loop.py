import time
from collections.abc import Callable


def run(is_stopping: Callable[[], bool]) -> None:
    while not is_stopping():
        time.sleep(0.5)
