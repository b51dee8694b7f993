"""A small HTTP load generator. It shares the machine with the server, so it does as little as it can."""

import asyncio
import json
import threading
import time
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

import psycopg

Request = Callable[[int], bytes]


@dataclass
class Tally:
    answered: int = 0
    errors: int = 0
    seconds: float = 0

    @property
    def rate(self) -> float:
        return self.answered / self.seconds


def request(path: str, account: Mapping[str, str], body: object = None) -> bytes:
    head = f"/api/v1/{path} HTTP/1.1\r\nHost: 127.0.0.1\r\nAuthorization: Bearer {account['token']}\r\n"
    if body is None:
        return f"GET {head}\r\n".encode()
    text = json.dumps(body)
    head += f"Idempotency-Key: {uuid.uuid4().hex}\r\nContent-Type: application/json\r\nContent-Length: {len(text)}\r\n"
    return f"POST {head}\r\n{text}".encode()


async def answer(reader: asyncio.StreamReader) -> tuple[bool, bytes]:
    head = (await reader.readuntil(b"\r\n\r\n")).lower()
    return head[9:10] == b"2", await reader.readexactly(int(head.split(b"content-length:")[1].split(b"\r\n")[0]))


def run(port: int, make: Request, tally: Tally, *, clients: int, seconds: float) -> None:
    """Each client keeps one connection, and sends its next request when the last is answered."""

    async def client(number: int, until: float) -> None:
        reader, writer = await asyncio.open_connection("127.0.0.1", port)
        while time.perf_counter() < until:
            writer.write(make(number))
            is_good, _body = await answer(reader)
            tally.answered += is_good
            tally.errors += not is_good
        writer.close()

    async def everyone() -> None:
        started = time.perf_counter()
        await asyncio.gather(*(client(number, started + seconds) for number in range(clients)))
        tally.seconds += time.perf_counter() - started

    asyncio.run(everyone())


def paced(port: int, make: Request, *, rate: int, seconds: int) -> dict[int, float]:
    """Sends on a timetable, so a slow answer delays nothing. Returns when each was due, by the id that it got."""
    due: dict[int, float] = {}
    idle: list[tuple[asyncio.StreamReader, asyncio.StreamWriter]] = []

    async def one(number: int, moment: float) -> None:
        await asyncio.sleep(moment - time.perf_counter())
        reader, writer = idle.pop(0) if idle else await asyncio.open_connection("127.0.0.1", port)
        writer.write(make(number))
        is_good, body = await answer(reader)
        if is_good:
            due[json.loads(body)["id"]] = moment
        idle.append((reader, writer))

    async def everyone() -> None:
        started = time.perf_counter() + 0.1
        await asyncio.gather(*(one(number, started + number / rate) for number in range(rate * seconds)))
        for _reader, writer in idle:
            writer.close()

    asyncio.run(everyone())
    return due


@contextmanager
def watching(database_url: str, query: str) -> Iterator[dict[int, float]]:
    """When each key was first seen committed, to 20 ms. `query` gives ids and keys, above an id."""
    seen: dict[int, float] = {}
    stop = threading.Event()

    def watch() -> None:
        last = 0
        with psycopg.connect(database_url, autocommit=True) as database:
            while not stop.wait(0.02):
                for row_id, key in database.execute(query, [last]):
                    last = max(last, row_id)
                    seen.setdefault(key, time.perf_counter())

    (thread := threading.Thread(target=watch)).start()
    try:
        yield seen
    finally:
        stop.set()
        thread.join()
