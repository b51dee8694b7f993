"""The issuer's home, with a large book of existing debt."""

import base64
import statistics
from collections.abc import Iterator
from pathlib import Path

from apps.core.calendar import BankCalendar, day_of
from benchmarks.report import Line, seconds_of
from scripts.server import Server

NOTES = 50


def _load_notes(server: Server) -> None:
    issuer = server.demo["issuer"]
    code = server.api(issuer, "debt/notes/")["results"][0]["ticker"].split()[0]
    today = day_of(server.sql("SELECT cebur_now()")[0][0])
    issued = BankCalendar().shift(today, -1)
    rows = [f"{code} 9{number:02}01,{issued},{28 + 6 * number},10000,8" for number in range(NOTES)]
    content = base64.b64encode("\n".join(["ticker,issue_date,days,titles,rate", *rows]).encode()).decode()
    programme = server.api(issuer, "programmes/")["results"][0]["id"]
    load = server.api(issuer, f"programmes/{programme}/debt/import/", {"name": "debt.csv", "content": content})
    server.api(server.demo["operator"], f"debt-loads/{load['id']}/confirm/", {})


def time_home(server: Server) -> Line:
    _load_notes(server)
    browser = server.signed_in("emisor")
    times = [1000 * seconds_of(lambda: browser.get("/").raise_for_status()) for _turn in range(23)][3:]
    return Line(f"The issuer's home with {NOTES} more notes", f"{statistics.median(times):.0f} ms")


def measure(folder: Path) -> Iterator[Line]:
    with Server(folder / "treasury") as server:
        yield time_home(server)
