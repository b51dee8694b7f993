"""A small HTTP load generator. It shares the machine with the server, so it does as little as it can."""

import asyncio
import json
import time
import uuid
from collections.abc import Callable, Mapping
from dataclasses import dataclass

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


def run(port: int, make: Request, tally: Tally, *, clients: int, seconds: float) -> None:
    """Each client keeps one connection, and sends its next request when the last is answered."""

    async def client(number: int, until: float) -> None:
        reader, writer = await asyncio.open_connection("127.0.0.1", port)
        while time.perf_counter() < until:
            writer.write(make(number))
            head = (await reader.readuntil(b"\r\n\r\n")).lower()
            await reader.readexactly(int(head.split(b"content-length:")[1].split(b"\r\n")[0]))
            tally.answered += head[9:10] == b"2"
            tally.errors += head[9:10] != b"2"
        writer.close()

    async def everyone() -> None:
        started = time.perf_counter()
        await asyncio.gather(*(client(number, started + seconds) for number in range(clients)))
        tally.seconds += time.perf_counter() - started

    asyncio.run(everyone())
