"""Members' orders over FIX: through a real gateway, the inbox and a runner, and back as execution reports."""

import asyncio
import statistics
import time
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from random import Random
from typing import Any

from apps.fix.rules import tags, wire
from apps.fix.rules.orders import NEW, PENDING_NEW, TRADE
from benchmarks.report import Line
from scripts.server import Server, eventually

CONNECTIONS, EACH_A_SECOND, SECONDS, TARGET = 6, 200, 15, 1000
UNPACED_ORDERS, HIGHEST_RATE = 2500, 5000
SYMBOL = "FIXBENCH A"


class Member:
    """One connection. Its orders are limits around one price, so that a good share of them trade."""

    def __init__(self, session: dict[str, Any], port: int) -> None:
        self.session, self.port, self.number, self.fills = session, port, 0, 0
        self.sent: dict[str, float] = {}
        self.waits: dict[str, list[float]] = {PENDING_NEW: [], NEW: []}

    def encode(self, kind: str, *body: tuple[int, object]) -> bytes:
        self.number += 1
        names = [(tags.SENDER, self.session["sender"]), (tags.TARGET, self.session["target"])]
        stamp = (tags.SENDING_TIME, wire.time_text(datetime.now(UTC)))
        return wire.encode([(tags.MSG_TYPE, kind), (tags.MSG_SEQ_NUM, self.number), *names, stamp, *body])

    async def log_on(self) -> None:
        self.reader, self.writer = await asyncio.open_connection("127.0.0.1", self.port)
        credentials = [(tags.USERNAME, self.session["username"]), (tags.PASSWORD, self.session["password"])]
        self.writer.write(self.encode(tags.LOGON, (tags.ENCRYPT_METHOD, 0), (tags.HEART_BT_INT, 60), *credentials))
        assert b"\x0135=A\x01" in await self.reader.read(4096)

    async def send(self, count: int, started: float, interval: float) -> None:
        """A wait runs from when its order was due, so a sender that falls behind hides nothing."""
        random = Random(self.session["sender"])
        for index in range(count):
            if (early := (due := started + index * interval) - time.perf_counter()) > 0:
                await asyncio.sleep(early)
            side = random.choice((1, 2))
            centavos = 10_000 + random.randint(-2, 6) * (-1 if side == 1 else 1)
            self.sent[name := str(index)] = due
            terms = [
                (tags.CL_ORD_ID, name),
                (tags.SYMBOL, SYMBOL),
                (tags.SIDE, side),
                (tags.ORDER_QTY, 100),
                (tags.ORD_TYPE, 2),
                (tags.PRICE, f"{centavos // 100}.{centavos % 100:02}"),
                (tags.TRANSACT_TIME, wire.time_text(datetime.now(UTC))),
            ]
            self.writer.write(self.encode(tags.NEW_ORDER, *terms))

    async def listen(self, count: int) -> None:
        framer = wire.Framer()
        while len(self.waits[NEW]) < count:
            data = await self.reader.read(2**16)
            assert data, "The gateway hung up."
            for report in framer.feed(data):
                assert report and report[tags.EXEC_TYPE] in (PENDING_NEW, NEW, TRADE), report
                if report[tags.EXEC_TYPE] == TRADE:
                    self.fills += 1
                else:
                    self.waits[report[tags.EXEC_TYPE]].append(time.perf_counter() - self.sent[report[tags.CL_ORD_ID]])


async def _play(members: list[Member], count: int, interval: float) -> float:
    """Orders a second, until the engine's acceptance of the last has come back."""
    for member in members:
        await member.log_on()
    started = time.perf_counter()
    senders = [one.send(count, started + interval * n / len(members), interval) for n, one in enumerate(members)]
    await asyncio.wait_for(asyncio.gather(*senders, *(member.listen(count) for member in members)), 300)
    rate = count * len(members) / (time.perf_counter() - started)
    for member in members:
        member.writer.close()
    return rate


def _members(server: Server, code: str, messages_per_second: int) -> list[Member]:
    """On a venue of their own, shared between two firms."""
    operator, traders = server.demo["operator"], [server.api(trader, "me/") for trader in server.demo["traders"]]
    venue = server.api(operator, "venues/", {"code": code, "name": code, "is_always_open": True})["id"]
    terms = {"venue": venue, "symbol": SYMBOL, "name": "Ficticia", "reference": "100"}
    listing = server.api(operator, "listings/", terms)["id"]
    for trader in traders:
        server.api(operator, f"venues/{venue}/members/{trader['organisation']}/", {}, "PUT")
    is_open = "SELECT 1 FROM exchange_quote WHERE listing_id = %s AND data ->> 'phase' = 'continuous'"
    eventually(lambda: server.sql(is_open, listing))
    common = {"venue": venue, "messages_per_second": messages_per_second}
    asked = [common | {"user": traders[n % 2]["id"], "sender": f"{code}{n}"} for n in range(CONNECTIONS)]
    return [Member(server.api(operator, "fix-sessions/", one), server.fix_port) for one in asked]


def _waits(members: list[Member], kind: str) -> str:
    waits = [1000 * wait for member in members for wait in member.waits[kind]]
    return f"p99 {statistics.quantiles(waits, n=100)[98]:.0f} ms, median {statistics.median(waits):.0f}"


def measure(folder: Path) -> Iterator[Line]:
    with Server(folder / "fix") as server:
        paced = _members(server, "PACED", EACH_A_SECOND)
        rate = asyncio.run(_play(paced, EACH_A_SECOND * SECONDS, 1 / EACH_A_SECOND))
        most = asyncio.run(_play(_members(server, "UNPACED", HIGHEST_RATE), UNPACED_ORDERS, 0))
        stored = "SELECT count(*) FROM exchange_order o JOIN exchange_listing l ON l.id = listing_id WHERE symbol = %s"
        is_whole = server.sql(stored, SYMBOL) == [(CONNECTIONS * (EACH_A_SECOND * SECONDS + UNPACED_ORDERS),)]
    what = f"FIX orders, {CONNECTIONS} connections of {EACH_A_SECOND}/s"
    measured = f"{rate:,.0f}/s, with {sum(member.fills for member in paced):,} fills"
    yield Line(what, measured, f">= {TARGET:,}/s", rate >= TARGET and is_whole)
    yield Line("  until committed and acknowledged", _waits(paced, PENDING_NEW))
    yield Line("  until the engine's acceptance", _waits(paced, NEW))
    yield Line("FIX orders, as fast as they are taken", f"{most:,.0f}/s")
