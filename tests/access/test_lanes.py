"""The web's lanes, around a small WSGI application whose requests end when the test says so."""

import asyncio
import threading
from random import Random

import pytest

from apps.core.refusals import Refusal
from apps.core.requests import TURN_AWAY, while_wanted
from config.bodies import WholeBodies
from config.lanes import BIDS, FILES, LANES, Lanes, choose_lane
from config.turns import Turns

BOOK, BID = "GET /auctions/1/files/book.xlsx", "POST /api/v1/auctions/1/bids/"


def scope_of(request, address="192.0.2.1", **headers):
    method, path = request.split()
    named = [(name.replace("_", "-").encode(), value.encode()) for name, value in headers.items()]
    rest = {"type": "http", "query_string": b"", "http_version": "1.1", "client": (address, 1)}
    return {"method": method, "path": path, "headers": named, **rest}


class Web:
    def __init__(self):
        self.begun, self.abandoned, self.may_end = [], [], threading.Event()
        self.lanes, self.calls = Lanes(self.app), []

    def app(self, environ, start_response):
        status = "429 Busy" if TURN_AWAY in environ["asgi.scope"] else "200 OK"
        self.begun.append((environ["PATH_INFO"], environ["REMOTE_ADDR"]))
        if status == "200 OK" and not environ["PATH_INFO"].endswith(("/bids/", "/decision/")):
            try:
                list(while_wanted(iter(lambda: self.may_end.wait(0.01), True)))
            except Refusal:
                self.abandoned.append(environ["PATH_INFO"])
        start_response(status, [("Content-Length", "0")])
        return [b""]

    def ask(self, request, address="192.0.2.1", *, reads=True, **headers):
        """Returns the task that gives its status, and the event that hangs up."""
        hangs_up, body, sent = asyncio.Event(), [{"type": "http.request", "body": b""}], []

        async def receive():
            if body:
                return body.pop()
            await hangs_up.wait()
            return {"type": "http.disconnect"}

        async def send(message):
            sent.append(message)
            if not reads:
                await hangs_up.wait()

        async def run():
            await WholeBodies(self.lanes)(scope_of(request, address, **headers), receive, send)
            return sent[0]["status"] if sent else None

        self.calls.append((asyncio.create_task(run()), hangs_up))
        return self.calls[-1]


async def until(is_so):
    while not is_so():
        await asyncio.sleep(0.005)


def play(story):
    async def run(web):
        try:
            await asyncio.wait_for(story(web), 60)
        finally:
            web.may_end.set()
            for _task, hangs_up in web.calls:
                hangs_up.set()
            await asyncio.gather(*(task for task, _hangs_up in web.calls))

    asyncio.run(run(Web()))


@pytest.mark.parametrize(
    ("request_line", "headers", "lane"),
    [
        (BID, {}, "bids"),
        ("POST /auctions/1/bid/", {}, "bids"),
        ("POST /pad/send/", {}, "bids"),
        ("POST /api/v1/pad/send/", {}, "bids"),
        ("POST /api/v1/releases/1/release/", {}, "bids"),
        ("POST /pad/save/", {}, "pages"),
        ("POST /auctions/1/desk/", {"content_type": "multipart/form-data"}, "bids"),
        ("POST /api/v1/auctions/1/desk-bids/", {}, "bids"),
        ("POST /auctions/1/cutoff/", {}, "decisions"),
        ("POST /api/v1/auctions/1/decision/", {}, "decisions"),
        ("POST /auctions/1/cutoff/", {"x_preview": "1"}, "pages"),
        ("POST /auctions/1/bid/", {"content_type": "Multipart/form-data"}, "uploads"),
        ("POST /api/v1/auctions/1/sheet/", {}, "uploads"),
        ("POST /api/v1/clients/import/", {}, "uploads"),
        ("GET /calculator/", {}, "uploads"),
        ("POST /api/v1/calculator/price/", {}, "uploads"),
        (BOOK, {}, "files"),
        ("GET /api/v1/auctions/1/record/", {}, "files"),
        ("GET /venues/1/journal/0/2027-04-05/", {}, "files"),
        ("GET /auctions/1/bid/", {"x_live_refresh": "1"}, "refreshes"),
        ("GET /api/v1/auctions/1/bids/", {}, "pages"),
        ("GET /sign-in/firm/", {}, "providers"),
        ("GET /sign-in/firm/7/back/", {}, "providers"),
        ("POST /account/provider/", {}, "providers"),
        ("PUT /api/v1/organisations/7/provider/", {}, "providers"),
        ("POST /organisations/7/provider/step/", {}, "pages"),
        ("GET /static/css/page.css", {}, "pages"),
    ],
)
def test_each_request_has_its_lane(request_line, headers, lane):
    assert choose_lane(scope_of(request_line, **headers)).name == lane


def test_bids_and_decisions_go_through_while_every_other_thread_is_taken():
    async def story(web):
        others = [(BOOK, {}), ("GET /", {}), ("GET /a/", {"x_live_refresh": "1"}), ("POST /api/v1/a/sheet/", {})]
        for request, headers in [*others, ("GET /sign-in/firm/", {})]:
            for firm in range(8):
                web.ask(request, f"192.0.2.{firm}", **headers)
        await until(lambda: len(web.begun) == sum(lane.threads for lane in LANES[2:]))
        assert await web.ask(BID)[0] == await web.ask("POST /api/v1/auctions/1/decision/")[0] == 200

    play(story)


def test_one_firms_files_wait_only_for_each_other_and_those_given_up_are_dropped():
    async def story(web):
        flood = [web.ask(BOOK) for _each in range(30)]
        rival, _hangs_up = web.ask("GET /a.pdf", "192.0.2.2")
        await until(lambda: len(web.begun) == 2)
        assert {address for _path, address in web.begun} == {"192.0.2.1", "192.0.2.2"}
        for _task, hangs_up in flood:
            hangs_up.set()
        await asyncio.gather(*(task for task, _hangs_up in flood))
        assert len(web.begun) == 2 and web.abandoned == [BOOK.split()[1]]
        web.may_end.set()
        assert await rival == await web.ask(BOOK)[0] == 200

    play(story)


def test_a_firm_with_too_many_files_waiting_is_told_so_at_once():
    async def story(web):
        for _each in range(FILES.most_waiting + 1):
            web.ask(BOOK)
        assert await web.ask(BOOK)[0] == 429

    play(story)


def test_a_bid_that_arrived_whole_is_taken_though_its_sender_hangs_up():
    async def story(web):
        calls = [web.ask(BID) for _each in range(3 * BIDS.threads)]
        for _task, hangs_up in calls:
            hangs_up.set()
        await asyncio.gather(*(task for task, _hangs_up in calls))
        assert len(web.begun) == len(calls)

    play(story)


def test_readers_that_never_read_hold_no_turn():
    async def story(web):
        for _each in range(3 * BIDS.threads):
            web.ask(BID, reads=False)
        assert await web.ask(BID)[0] == 200

    play(story)


@pytest.mark.parametrize("seed", range(20))
def test_turns_keep_each_callers_bound_and_waste_no_thread(seed):
    async def story():
        random, turns, held = Random(seed), Turns(total=4, each=2), []
        for _step in range(300):
            if held and random.random() < 0.4:
                turns.end(*held.pop(random.randrange(len(held))))
            else:
                caller = random.choice("aaab")
                held.append((caller, turns.ask(caller)))
            running = [caller for caller, turn in held if turn.done()]
            for caller in "ab":
                assert running.count(caller) == min(2, sum(one == caller for one, _turn in held))

    asyncio.run(story())


def test_a_newcomer_goes_before_the_rest_of_a_long_queue():
    async def story():
        turns = Turns(total=1, each=1)
        queue = [turns.ask("a") for _each in range(5)]
        newcomer = turns.ask("b")
        turns.end("a", queue[0])
        assert newcomer.done() and not queue[1].done()

    asyncio.run(story())
