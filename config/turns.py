"""Shares a few threads among callers, so that one caller's queue is never another's."""

import asyncio
from collections import Counter, deque
from collections.abc import Hashable


class Turns:
    """At most `total` turns run at once, and at most `each` of them for one caller. Callers go in rotation."""

    def __init__(self, total: int, each: int) -> None:
        self.total, self.each = total, each
        self._running: Counter[Hashable] = Counter()
        # A caller that is served moves to the end.
        self._waiting: dict[Hashable, deque[asyncio.Future[None]]] = {}

    def count_waiting(self, caller: Hashable) -> int:
        return len(self._waiting.get(caller, ()))

    def ask(self, caller: Hashable) -> asyncio.Future[None]:
        """Returns a turn, which is done when it may begin. It must then be given to `end`, begun or not."""
        turn = asyncio.get_running_loop().create_future()
        self._waiting.setdefault(caller, deque()).append(turn)
        self._serve()
        return turn

    def end(self, caller: Hashable, turn: asyncio.Future[None]) -> None:
        if turn.done() and not turn.cancelled():
            self._running -= Counter([caller])
            if caller in self._waiting:
                self._waiting[caller] = self._waiting.pop(caller)
        else:
            self._waiting[caller].remove(turn)
            if not self._waiting[caller]:
                del self._waiting[caller]
        self._serve()

    def _serve(self) -> None:
        while self._running.total() < self.total:
            caller = next((one for one in self._waiting if self._running[one] < self.each), None)
            if caller is None:
                return
            line = self._waiting.pop(caller)
            line.popleft().set_result(None)
            self._running[caller] += 1
            if line:
                self._waiting[caller] = line
