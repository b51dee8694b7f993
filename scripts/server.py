"""A real `cebur demo` or `cebur serve` on loopback, for browser tests, benchmarks and screenshots."""

import json
import os
import shutil
import socket
import subprocess
import sys
import time
import uuid
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Any, Self

import httpx
import psycopg
from playwright.sync_api import Browser, sync_playwright

from apps.core.calendar import BankCalendar, at, day_of

CEBUR = str(Path(sys.executable).with_name("cebur"))
# The last would have each of a dozen processes compile the whole source again.
_OUTSIDE = ("DATABASE_URL", "REDIS_URL", "EMAIL_URL", "CEBUR_", "PYTHONDONTWRITEBYTECODE")
# The first is the same engine with no window around it, and takes a third less time.
_BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def own_environment() -> dict[str, str]:
    """Never the developer's own database or mail server."""
    return {name: value for name, value in os.environ.items() if not name.startswith(_OUTSIDE)}


def eventually(check: Callable[[], Any], seconds: float = 90) -> Any:
    deadline = time.monotonic() + seconds
    while not (found := check()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Still not true after {seconds} s")
        time.sleep(0.1)
    return found


@contextmanager
def chromium() -> Iterator[Browser]:
    path = next(filter(None, map(shutil.which, (os.environ.get("CEBUR_CHROMIUM", ""), *_BROWSERS))), None)
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--no-first-run", "--disable-gpu"]
        # These pages live for a second: too short to repay optimised code, or a new frame for each.
        brief = ["--js-flags=--no-opt --no-maglev", "--enable-features=RenderDocument:level/crashed-frame"]
        yield playwright.chromium.launch(executable_path=path, args=quiet + brief)


class Database:
    """One connection, opened when it is needed, since whoever waits for a row asks ten times a second."""

    def __init__(self) -> None:
        self._connection: psycopg.Connection[Any] | None = None

    def rows(self, url: str, statement: str, values: Sequence[object] | None) -> list[tuple[Any, ...]]:
        if self._connection is None or self._connection.closed:
            self._connection = psycopg.connect(url, autocommit=True, prepare_threshold=None)
        cursor = self._connection.execute(statement, values)
        return [] if cursor.description is None else cursor.fetchall()

    def close(self) -> None:
        if self._connection:
            self._connection.close()


class Server:
    def __init__(
        self, folder: Path, mode: str = "demo", environment: Mapping[str, str] | None = None, web_processes: int = 2
    ) -> None:
        self.web_processes, self._database = web_processes, Database()
        folder.mkdir(exist_ok=True)
        self.data, self.log, self.mode, self.port = folder / "data", folder / "log.txt", mode, free_port()
        self.fix_port = next(port for port in iter(free_port, None) if port != self.port)
        self.url, self.environment = f"http://127.0.0.1:{self.port}", own_environment() | dict(environment or {})
        self.http = httpx.Client(base_url=self.url, timeout=60, trust_env=False)

    def __enter__(self) -> Self:
        self._database.close()
        command = [CEBUR, self.mode, "--port", str(self.port), "--data", str(self.data)]
        command += ["--fix-port", str(self.fix_port), "--web-processes", str(self.web_processes)]
        with self.log.open("a") as log:
            self.process = subprocess.Popen(command, env=self.environment, stdout=log, stderr=log)
        try:
            eventually(lambda: self.process.poll() is not None or self.is_healthy(), 480)
        except BaseException:
            self.__exit__()
            raise
        if self.process.poll() is not None:
            raise RuntimeError(self.log.read_text())
        return self

    def __exit__(self, *exception: object) -> None:
        self._database.close()
        self.process.terminate()
        self.process.wait(90)

    def is_healthy(self) -> bool:
        try:
            return self.http.get("/health/", timeout=2).status_code == 200
        except httpx.TransportError:
            return False

    @property
    def demo(self) -> dict[str, Any]:
        return json.loads((self.data / "demo.json").read_text())

    @property
    def database_url(self) -> str:
        return json.loads((self.data / "services.json").read_text())["DATABASE_URL"]

    def sql(self, statement: str, *values: object) -> list[tuple[Any, ...]]:
        return self._database.rows(self.database_url, statement, values)

    def travel_to(self, moment: datetime) -> None:
        self.sql("UPDATE core_sandbox SET clock_offset = %s - clock_timestamp()", moment)

    def api(self, account: Mapping[str, str], path: str, body: object = None, method: str = "POST") -> Any:
        """GET, or `method` with a body."""
        headers = {"Authorization": f"Bearer {account['token']}", "Idempotency-Key": uuid.uuid4().hex}
        answer = self.http.request("GET" if body is None else method, f"/api/v1/{path}", json=body, headers=headers)
        if answer.is_error:
            raise RuntimeError(f"{path}: {answer.status_code} {answer.text}")
        return answer.json() if answer.content else None

    def allow_long_notes(self) -> None:
        """Makes the issuer's programme dual, with all of its amount open to short-term notes too."""
        issuer = self.demo["issuer"]
        programme = self.api(issuer, "programmes/")["results"][0]
        kept = {name: value for name, value in programme.items() if name not in ("id", "syndicate", "room")}
        dual = kept | {"tenor": "dual", "short_term_limit": programme["authorised"]}
        self.api(issuer, f"programmes/{programme['id']}/", dual, "PUT")

    def publish_auction(self, **terms: object) -> tuple[int, date]:
        """Publishes one for a later business day, from 12:00 to 14:00. Returns its id and its day."""
        issuer, calendar = self.demo["issuer"], BankCalendar()
        day = calendar.shift(day_of(self.sql("SELECT cebur_now()")[0][0]), 3)
        days = int(str(terms.get("days", 360)))
        while not calendar.is_business_day(day + timedelta(days=days)):
            day = calendar.shift(day, 1)
        draft = {
            "programme": self.api(issuer, "programmes/")["results"][0]["id"],
            "target": "100000000",
            "maximum": "100000000",
            "opens_at": at(day, 12).isoformat(),
            "closes_at": at(day, 14).isoformat(),
            "issue_date": str(day),
            "settlement_date": str(day),
            "days": 360,
        }
        auction = self.api(issuer, "auctions/", draft | terms)["id"]
        self.api(issuer, f"auctions/{auction}/publish/", {})
        return auction, day

    def open_auction(self, **terms: object) -> tuple[int, datetime]:
        """Publishes one and travels to its opening. Returns its id and its close."""
        auction, day = self.publish_auction(**terms)
        self.travel_to(at(day, 12))
        if reference := terms.get("reference"):
            self.api(self.demo["operator"], "reference-rates/", {"reference": reference, "day": str(day), "rate": "7"})
        return auction, at(day, 14)

    def code(self, bidder: Mapping[str, str], auction: int) -> str:
        return self.api(bidder, f"auctions/{auction}/operation-code/")["operation_code"]

    def bid(self, bidder: Mapping[str, str], auction: int, bids: list[dict[str, Any]]) -> Any:
        return self.api(
            bidder, f"auctions/{auction}/bids/", {"operation_code": self.code(bidder, auction), "bids": bids}
        )

    def signed_in(self, username: str) -> httpx.Client:
        """A client with a demo user's session, which can also post forms."""
        client = httpx.Client(base_url=self.url, timeout=60, trust_env=False)
        client.get("/sign-in/")
        client.post("/demo/role/", data={"username": username, "csrfmiddlewaretoken": client.cookies["csrftoken"]})
        client.headers["X-CSRFToken"] = client.cookies["csrftoken"]
        return client
