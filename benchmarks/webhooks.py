"""500 firms are told of one result by webhook, over new TLS connections, while one more receiver hangs."""

import asyncio
import json
import ssl
import statistics
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from pathlib import Path

import django
import uvloop
from aiohttp import web

from benchmarks.report import Line
from drills.programs import certify
from scripts.server import Server, eventually, free_port

FIRMS = 500
# Longer than an idle connection is kept.
COOLING = 20


def seat(auction_id: int, address: str) -> None:
    """Runs against the server's database. The first firm's receiver is the one that hangs."""
    from apps.convocatorias.models import Invitee
    from apps.events.services.webhooks import add_webhook
    from apps.participants.models import Organisation, Role

    for number in range(FIRMS + 1):
        firm = Organisation.objects.create(code=f"M{number}", name=f"Ficticia {number}", roles=[Role.MEMBER])
        user = firm.users.create(username=f"m{number}", role=Role.MEMBER, is_manager=True)
        Invitee.objects.create(auction_id=auction_id, organisation=firm, is_investor=False)
        add_webhook(by=user, url=f"{address}/{number}", areas=["auctions"])


class _Receivers:
    def __init__(self, folder: Path) -> None:
        self.port = free_port()
        self.arrivals: dict[str, list[float]] = {"auction.closed": [], "auction.result": []}
        self._tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        self._tls.load_cert_chain(folder / "certificate.pem", folder / "key.pem")
        threading.Thread(target=uvloop.run, args=[self._serve()], daemon=True).start()

    async def _receive(self, request: web.BaseRequest) -> web.Response:
        if request.path == "/0":
            await asyncio.sleep(60)
        else:
            self.arrivals.get(json.loads(await request.read())["type"], []).append(time.perf_counter())
        return web.Response(status=204)

    async def _serve(self) -> None:
        loop = asyncio.get_running_loop()
        server = await loop.create_server(
            web.Server(self._receive), "127.0.0.1", self.port, ssl=self._tls, backlog=1024
        )
        await server.serve_forever()


def measure(folder: Path) -> Iterator[Line]:
    (home := folder / "webhooks").mkdir()
    certify(home)
    receivers = _Receivers(home)
    allowed = {"CEBUR_OUTBOUND_NETWORKS": "127.0.0.1", "SSL_CERT_FILE": str(home / "certificate.pem")}
    with Server(home, environment=allowed) as server:
        auction, closes_at = server.open_auction()
        server.bid(server.demo["bidders"][0], auction, [{"amount": "100000000", "rate": "7.00"}])
        environment = server.environment | {"DJANGO_SETTINGS_MODULE": "config.settings", "CEBUR_DATA": str(server.data)}
        seating = [sys.executable, "-m", "benchmarks.webhooks", str(auction), f"https://127.0.0.1:{receivers.port}"]
        subprocess.run(seating, env=environment, check=True)
        server.travel_to(closes_at)
        eventually(lambda: len(receivers.arrivals["auction.closed"]) >= FIRMS)
        time.sleep(COOLING)

        issuer, choice = server.demo["issuer"], {"amount": "100000000"}
        version = server.api(issuer, f"auctions/{auction}/preview/", choice)["book_version"]
        server.api(issuer, f"auctions/{auction}/decision/", choice | {"book_version": version})
        decided = time.perf_counter()
        eventually(lambda: len(receivers.arrivals["auction.result"]) >= FIRMS)
    delays = [arrival - decided for arrival in receivers.arrivals["auction.result"]]
    p95 = statistics.quantiles(delays, n=20)[-1]
    measured = f"p95 {p95:.2f} s, slowest {max(delays):.2f}"
    yield Line("A result to 500 webhooks, beside a dead one", measured, "p95 < 1 s", p95 < 1)


if __name__ == "__main__":
    django.setup()
    seat(int(sys.argv[1]), sys.argv[2])
