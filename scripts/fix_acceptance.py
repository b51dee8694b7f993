"""Plays QuickFIX's FIX 4.4 acceptance scripts against a real gateway, on a throwaway database.

    python scripts/fix_acceptance.py FOLDER [NAME ...]

The scripts know no passwords, start each connection from number 1, and expect their orders back. So each Logon gets
credentials, the numbers are reset between connections, and an application that echoes stands in for the desks.
"""

import argparse
import asyncio
import os
import re
import socket
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING

from apps.fix.rules import dictionary, rejects, tags, wire
from apps.fix.rules.wire import SOH, Message, Reply
from config.datadir import DataDir
from config.runtime import services
from config.runtime.supervisor import Supervisor

if TYPE_CHECKING:
    from apps.fix.services.desk import Reports

SENDER, TARGET = "TW44", "ISLD"
PATIENCE = 20
_STEP = re.compile(r"([iIeE])(?:([0-9]),)?(.*)", re.DOTALL)
_TIMES = (tags.SENDING_TIME, tags.TRANSACT_TIME, tags.ORIG_SENDING_TIME)


class Failed(Exception):
    pass


class Echo:
    batch_size, makes_news = 200, False

    def __init__(self, _session: object) -> None:
        self._seen: set[str] = set()

    def answer(self, messages: Sequence[Message], now: datetime) -> list[Reply]:
        replies = []
        for message in messages:
            if message.type not in (tags.NEW_ORDER, "d"):
                replies.append(rejects.unsupported_type(message))
            elif not (message[tags.POSS_RESEND] == "Y" and message[tags.CL_ORD_ID] in self._seen):
                self._seen.add(message[tags.CL_ORD_ID])
                body = [field for field in message.fields[:-1] if field[0] not in dictionary.HEADER]
                replies.append(Reply(message.type, body, [(tags.POSS_RESEND, message[tags.POSS_RESEND])]))
        return replies

    def report(self, now: datetime, *, is_thorough: bool) -> "Reports":
        from apps.fix.services.desk import Reports

        return Reports([])


def completed(line: str, credentials: str) -> bytes:
    """A script's own BodyLength or CheckSum is kept, since it is there to be wrong."""

    def moment(match: re.Match[str]) -> str:
        return f"{datetime.now(UTC) + timedelta(seconds=int(match[1] or 0)):%Y%m%d-%H:%M:%S}"

    text = re.sub(r"<TIME([+-][0-9]+)?>", moment, line)
    text, _mark, checksum = text.partition(f"{SOH}10=")
    text = text.removesuffix(SOH) + SOH + credentials * (f"{SOH}35=A{SOH}" in text)
    if f"{SOH}9=" not in text:
        first, rest = text.split(SOH, 1)
        text = f"{first}{SOH}9={len(rest)}{SOH}{rest}"
    raw = text.encode("latin-1")
    return raw + b"10=" + (checksum.encode() or b"%03d\x01" % (sum(raw) % 256))


def comparable(fields: Sequence[tuple[int, str]]) -> list[tuple[int, str]]:
    """Every field and value must agree, but for the order, the times, and the length and checksum that follow them."""
    return sorted((tag, "" if tag in _TIMES else value) for tag, value in fields if tag not in (9, 10))


class Line:
    def __init__(self, port: int) -> None:
        self.socket = socket.create_connection(("127.0.0.1", port), timeout=PATIENCE)
        self._framer = wire.Framer()
        self._waiting: list[Message | None] = []

    def next(self) -> Message | None:
        """None once the gateway has hung up."""
        while not self._waiting:
            try:
                data = self.socket.recv(4096)
            except ConnectionResetError:
                return None
            if not data:
                return None
            self._waiting += self._framer.feed(data)
        if (message := self._waiting.pop(0)) is None:
            raise Failed("the gateway sent something garbled")
        return message


def play(script: Path, port: int, credentials: str, reset: Callable[[], None]) -> None:
    lines: dict[str, Line] = {}
    try:
        for number, text in enumerate(script.read_text("latin-1").split("\n"), 1):
            if not (step := _STEP.fullmatch(text.rstrip("\r"))):
                continue
            kind, name, rest = step.groups("1")
            try:
                if (kind, rest) == ("i", "CONNECT"):
                    if not lines:
                        reset()
                    lines[name] = Line(port)
                elif kind == "I":
                    lines[name].socket.sendall(completed(rest, credentials))
                elif kind == "E":
                    wanted = [(int(tag), value) for tag, _, value in (f.partition("=") for f in rest.split(SOH) if f)]
                    if (got := lines[name].next()) is None or comparable(got.fields) != comparable(wanted):
                        raise Failed(f"expected {rest.replace(SOH, '|')} and got {got or 'a disconnection'}")
                else:
                    if kind == "e" and (got := lines[name].next()):
                        raise Failed(f"expected a disconnection and got {got}")
                    lines.pop(name).socket.close()
            except (Failed, OSError) as error:
                raise Failed(f"line {number}: {error}") from None
    finally:
        for line in lines.values():
            line.socket.close()


def sender_in(folder: Path) -> str:
    """Its name differs between QuickFIX's releases."""
    text = "\n".join(path.read_text("latin-1") for path in folder.glob("*.def"))
    return Counter(re.findall(f"(?m)^I.*?{SOH}49=(\\w+)", text)).most_common(1)[0][0]


@contextmanager
def gateway(sender: str = SENDER) -> Iterator[tuple[int, str, Callable[[], None]]]:
    """Yields its port, the credentials for a Logon, and a way to reset the numbers."""
    import django

    django.setup()
    from django.core.management import call_command
    from django.db import connection

    from apps.exchange.rules.session import Hours
    from apps.exchange.services import venues
    from apps.fix.gateway.server import Gateway
    from apps.fix.models import Session
    from apps.fix.services import sessions
    from apps.participants.models import Organisation, Role

    call_command("migrate", verbosity=0)
    firm = Organisation.objects.create(code="TEST", name="Casa Ficticia", roles=[Role.OPERATOR, Role.TRADER])
    by, trader = (firm.users.create(username=role.value, role=role) for role in (Role.OPERATOR, Role.TRADER))
    venue = venues.save_venue(by=by, code=TARGET, name="Bolsa Ficticia", hours=Hours(), parameters={})
    venues.set_member(by=by, venue=venue, organisation=firm, is_active=True, may_short=False)
    session, secret = sessions.create_session(by=by, user=trader, venue=venue, sender=sender)

    def reset() -> None:
        deadline = time.monotonic() + PATIENCE
        while Session.objects.exclude(connected_at=None).exists() and time.monotonic() < deadline:
            time.sleep(0.01)
        sessions.reset_numbers(by=by, session=session)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        server, loop = Gateway(listener, application=Echo), asyncio.new_event_loop()
        (thread := threading.Thread(target=loop.run_until_complete, args=[server.run()])).start()
        try:
            yield listener.getsockname()[1], f"553={trader.username}{SOH}554={secret}{SOH}", reset
        finally:
            loop.call_soon_threadsafe(server.stopping.set)
            thread.join()
            connection.close_pool()  # type: ignore[attr-defined]


def play_all(scripts: Sequence[Path], sender: str) -> int:
    """On the database that the settings name. Returns the exit status."""
    failures = 0
    with gateway(sender) as (port, credentials, reset):
        for script in scripts:
            try:
                play(script, port, credentials, reset)
                print(f"passed  {script.stem}", flush=True)
            except Failed as failure:
                failures += 1
                print(f"FAILED  {script.stem}, {failure}", flush=True)
    print(f"{len(scripts) - failures} of {len(scripts)} passed.")
    return 1 if failures else 0


def main() -> int:
    parser = argparse.ArgumentParser(description="Plays FIX 4.4 acceptance scripts against the gateway.")
    parser.add_argument("folder", type=Path, help="holds the .def files")
    parser.add_argument("names", nargs="*", help="only the scripts whose names start with one of these")
    options = parser.parse_args()
    scripts = [
        path for path in sorted(options.folder.glob("*.def")) if path.name.startswith(tuple(options.names) or "")
    ]
    if not scripts:
        parser.error(f"{options.folder} holds no such .def file")
    with tempfile.TemporaryDirectory() as folder, services.running(Supervisor(), DataDir(Path(folder)), {}) as urls:
        os.environ.update(urls, DJANGO_SETTINGS_MODULE="config.settings", CEBUR_DATA="")
        return play_all(scripts, sender_in(options.folder))


if __name__ == "__main__":
    sys.exit(main())
