"""Each kind of request has threads of its own, and firms take turns at them. So no firm's work delays another's bid.

A request waits for its turn without a thread. docs/architecture.md has the table of lanes.
"""

import asyncio
import re
import threading
import time
from collections.abc import AsyncIterator, Hashable
from contextlib import asynccontextmanager
from typing import Any, NamedTuple

from a2wsgi import WSGIMiddleware

from apps.core.requests import TURN_AWAY, hung_up
from apps.core.views import errors
from config.bodies import size_of_body
from config.callers import caller_of
from config.turns import Turns


class Lane(NamedTuple):
    name: str
    threads: int
    for_one_firm: int
    # After each turn in which other requests came, it leaves the interpreter to them for a while.
    rests: bool = False
    most_waiting: int | None = None


BIDS = Lane("bids", threads=4, for_one_firm=2)
DECISIONS = Lane("decisions", threads=2, for_one_firm=1)
PAGES = Lane("pages", threads=6, for_one_firm=4)
REFRESHES = Lane("refreshes", threads=1, for_one_firm=1, rests=True)
UPLOADS = Lane("uploads", threads=2, for_one_firm=1, rests=True, most_waiting=32)
FILES = Lane("files", threads=2, for_one_firm=1, rests=True, most_waiting=32)
# Requests that wait for a firm's identity provider.
PROVIDERS = Lane("providers", threads=3, for_one_firm=1)
LANES = (BIDS, DECISIONS, PAGES, REFRESHES, UPLOADS, FILES, PROVIDERS)

# Times are in seconds.
LONGEST_REST = 2
# A turn as short as a bid's own, such as a small panel's, needs no rest.
BRIEF_TURN = 0.02
# The fullest set of bids is under half of this.
LARGEST_PLAIN_BODY = 2**20
# A longer answer is passed on as it is made, and keeps its turn until its reader has it or stalls.
LARGEST_KEPT_ANSWER = 8 * 2**20
LONGEST_STALL = 30

_BID = re.compile(r"/auctions/\d+/bid/|/api/v1/auctions/\d+/bids/|(/api/v1)?/(pad/(send/)?|releases/.*)")
_ORDER = re.compile(r"(/api/v1)?/books/\d+/(orders|releases)/.*")
_DESK_BID = re.compile(r"/auctions/\d+/desk/|/api/v1/auctions/\d+/desk-bids/")
_DECISION = re.compile(
    r"/auctions/\d+/(cutoff|outage|extension)/|/api/v1/auctions/\d+/(decision|outages|outages/resolve|extensions/.+)/"
)
_SHEET = re.compile(r"/api/v1/.*(/sheet|/sheet/preview|/import|route-statistics)/")
# A fifty-year compounded note takes as long as a large sheet.
_CALCULATION = re.compile(r"/calculator/|/api/v1/calculator/.*")
_TRIP = re.compile(r"/sign-in/firm/(\d+/back/)?")
_PROVIDER = re.compile(r"/account/provider/|(/api/v1)?/organisations/\d+/provider/")
_FILE = re.compile(r"(?!/static/).*(\.\w+|/(record|schema|evidence)/|/journal/.*)")


def choose_lane(scope: Any) -> Lane:
    path = scope["path"]
    headers = dict(scope["headers"])
    if TURN_AWAY in scope:
        return PAGES
    if _FILE.fullmatch(path):
        return FILES
    if _TRIP.fullmatch(path) or (scope["method"] != "GET" and _PROVIDER.fullmatch(path)):
        return PROVIDERS
    if _CALCULATION.fullmatch(path):
        return UPLOADS
    if scope["method"] != "POST":
        return REFRESHES if b"x-live-refresh" in headers else PAGES
    # A bid that was e-mailed to the desk comes with its signed form.
    if _DESK_BID.fullmatch(path):
        return BIDS
    has_files = b"multipart" in headers.get(b"content-type", b"").lower()
    if has_files or size_of_body(scope) > LARGEST_PLAIN_BODY or _SHEET.fullmatch(path):
        return UPLOADS
    if _BID.fullmatch(path) or _ORDER.fullmatch(path):
        return BIDS
    if _DECISION.fullmatch(path) and b"x-preview" not in headers:
        return DECISIONS
    return PAGES


class Lanes:
    """An ASGI application that runs a WSGI one."""

    def __init__(self, app: Any) -> None:
        self.pools = {lane: WSGIMiddleware(app, workers=lane.threads) for lane in LANES}
        self.turns = {lane: Turns(lane.threads, lane.for_one_firm) for lane in LANES}
        self.last_failed_decision = -float("inf")
        self._brisk_requests = 0

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        lane = choose_lane(scope)
        caller = caller_of(scope)
        if lane.most_waiting and self.turns[lane].count_waiting(caller) >= lane.most_waiting:
            lane, scope = PAGES, {**scope, TURN_AWAY: errors.busy}
        # An act that arrived whole is carried out. What only reads, or is heavy, is of no use once its caller is gone.
        is_droppable = lane.rests or scope["method"] == "GET" or (b"x-preview", b"1") in scope["headers"]
        has_left = threading.Event()
        hung_up.set(has_left)
        gone = asyncio.create_task(_watch_for_hang_up(receive, has_left)) if is_droppable else None
        answer = _Answer(send, has_left)
        try:
            async with self.take_turn(lane, caller, gone):
                if not has_left.is_set():
                    await self.pools[lane](scope, _no_body, answer.add)
        finally:
            if gone:
                gone.cancel()
        if lane == DECISIONS and answer.status >= 500:
            self.last_failed_decision = time.monotonic()
        await answer.flush()

    @asynccontextmanager
    async def take_turn(
        self, lane: Lane, caller: Hashable, gone: asyncio.Task[None] | None = None
    ) -> AsyncIterator[None]:
        """Waits for the caller's turn in the lane, or until `gone` is done."""
        turns, rest = self.turns[lane], 0.0
        turn = turns.ask(caller)
        if not lane.rests:
            self._brisk_requests += 1
        try:
            if not turn.done():
                await asyncio.wait([turn, gone] if gone else [turn], return_when=asyncio.FIRST_COMPLETED)
            began = time.monotonic()
            brisk_before = self._brisk_requests
            yield
            if lane.rests and self._brisk_requests > brisk_before:
                rest = min(LONGEST_REST, time.monotonic() - began - BRIEF_TURN)
        finally:
            if rest > 0:
                asyncio.get_running_loop().call_later(rest, turns.end, caller, turn)
            else:
                turns.end(caller, turn)


class _Answer:
    """Keeps an answer until its turn is over, so that a slow reader holds up nobody."""

    def __init__(self, send: Any, has_left: threading.Event) -> None:
        self.status = 0
        self._send, self._has_left = send, has_left
        self._kept: list[Any] = []
        self._is_long = False

    async def add(self, message: Any) -> None:
        if message["type"] == "http.response.start":
            self.status = message["status"]
            length = dict(message["headers"]).get(b"content-length")
            self._is_long = length is None or int(length) > LARGEST_KEPT_ANSWER
        if not self._is_long:
            self._kept.append(message)
        elif not self._has_left.is_set():
            try:
                await asyncio.wait_for(self._send(message), LONGEST_STALL)
            except TimeoutError:
                self._has_left.set()

    async def flush(self) -> None:
        for message in self._kept:
            await self._send(message)


async def _watch_for_hang_up(receive: Any, has_left: threading.Event) -> None:
    while (await receive())["type"] != "http.disconnect":
        pass
    has_left.set()


async def _no_body() -> Any:
    return {"type": "http.request", "body": b""}
