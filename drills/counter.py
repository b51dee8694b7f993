"""Two firms over the counter: one asks for a quote, and hits it just as the other pulls or changes it."""

from concurrent.futures import Executor
from functools import cached_property, partial
from random import Random

from drills.rest import Caller

# The checker tells a first quote from a change by these.
FIRST, CHANGED = "7.25", "7.30"


class Counter:
    def __init__(self, asker: Caller, dealer: Caller, symbol: str, threads: Executor) -> None:
        self._asker, self._dealer, self._symbol, self._threads = asker, dealer, symbol, threads

    @cached_property
    def _dealer_id(self) -> int:
        return self._dealer.ask("me/")["organisation"]

    def deal(self, random: Random, key: str) -> None:
        times = random.choice((1, 1, 1, 2))
        terms = {"symbol": self._symbol, "side": "sell", "titles": 10, "dealers": [self._dealer_id], "minutes": 1}
        request = self._asker.commit("request", "quote-requests/", terms, key=key, times=times)
        if request is None:
            return
        path = f"quote-requests/{request['id']}/"
        answer = partial(self._dealer.commit, times=times, request=request["id"])
        if not answer("quote", f"{path}quote/", {"yield": FIRST}, key=f"{key}-quote"):
            return
        if random.random() < 0.5:
            moving = self._threads.submit(answer, "pull", f"{path}pull/", {}, key=f"{key}-pull")
        else:
            moving = self._threads.submit(answer, "quote", f"{path}quote/", {"yield": CHANGED}, key=f"{key}-change")
        chosen = {"dealer": self._dealer_id, "version": 1}
        self._asker.commit("hit", f"{path}hit/", chosen, key=f"{key}-hit", times=times, request=request["id"])
        moving.result()
