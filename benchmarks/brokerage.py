"""A client's instruction from HTTP to its allocation, and the blotter over a long history."""

import statistics
from collections.abc import Iterator
from pathlib import Path

from benchmarks import load
from benchmarks.history import copies
from benchmarks.report import Line, seconds_of
from scripts.server import Server, eventually

RATE, SECONDS, WAITING = 20, 25, 500
# It has no simulated traders.
SYMBOL = "PRUEBA A"


def allocating(server: Server) -> Iterator[Line]:
    """Each is sent at its own moment, whether or not the last was answered."""
    demo, operator = server.demo, server.demo["operator"]
    here = next(one for one in server.api(operator, "listings/")["results"] if one["symbol"] == SYMBOL)
    other = next(one["id"] for one in server.api(operator, "venues/")["results"] if one["id"] != here["venue"])
    twin = server.api(operator, "listings/", {"venue": other, "symbol": SYMBOL, "name": SYMBOL, "reference": "50"})
    for listing in (here, twin):
        server.api(
            demo["traders"][0],
            "market/orders/",
            {"listing": listing["id"], "side": "sell", "qty": 10**6, "price": "50"},
        )

    def instruction(number: int) -> bytes:
        client = demo["clients"][number % 2]
        body = {
            "account": client["account"],
            "route": "book",
            "side": "buy",
            "symbol": SYMBOL,
            "type": "market",
            "qty": 100,
        }
        return load.request("instructions/", client, body)

    # So that every connection is open, and has planned its statements.
    load.paced(server.port, instruction, rate=2 * RATE, seconds=2)
    eventually(lambda: not server.sql("SELECT FROM exchange_news"))
    with load.watching(server.database_url, "SELECT id, order_id FROM allocations_fill WHERE id > %s") as seen:
        sent = load.paced(server.port, instruction, rate=RATE, seconds=SECONDS)
        eventually(lambda: sent.keys() <= seen.keys())
    times = [1000 * (seen[one] - due) for one, due in sent.items()]
    p95, errors = statistics.quantiles(times, n=20)[-1], RATE * SECONDS - len(sent)
    measured = f"p95 {p95:.0f} ms, median {statistics.median(times):.0f}, {errors} errors"
    yield Line(f"Instruction to allocation at {RATE}/s", measured, "p95 < 250 ms", p95 < 250 and not errors)


def _store(server: Server, total: int) -> None:
    """Copies of the first instruction and its filled order. One in five was worked at the desk."""
    [(have, last)] = server.sql("SELECT count(*), max(id) FROM orders_instruction")
    route = "CASE WHEN n %% 5 = 0 THEN 'desk' ELSE 'book' END"
    more = f"generate_series({have + 1}, {total}) AS n WHERE one.id = 1"
    server.sql(copies(server.sql, "orders_instruction", more, folio="n", route=route))
    made = f"orders_instruction i WHERE one.instruction_id = 1 AND i.id > {last}"
    server.sql(copies(server.sql, "orders_order", made, instruction_id="i.id", turn="i.folio", route="i.route"))
    server.sql(f"UPDATE orders_brokerage SET last_folio = {total}")
    server.sql("ANALYZE orders_instruction, orders_order")


def blotter(server: Server) -> Iterator[Line]:
    client, desk = server.demo["clients"][1], server.signed_in("piso")
    for number in range(WAITING):
        body = {"account": client["account"], "route": "desk", "side": "buy", "qty": 100}
        symbol, price = (SYMBOL, 49) if number % 2 else (server.demo["symbol"], 99)
        server.api(client, "instructions/", body | {"symbol": symbol, "price": f"{price}.{number % 100:02}"})

    def look() -> None:
        assert 'id="work-' in desk.get("/blotter/").text

    for total in (100_000, 1_000_000):
        _store(server, total)
        times = [1000 * seconds_of(look) for _turn in range(23)][3:]
        median = statistics.median(times)
        yield Line(
            f"Blotter with {total:,} instructions",
            f"{median:.0f} ms (slowest {max(times):.0f})",
            "< 300 ms",
            median < 300,
        )


def measure(folder: Path) -> Iterator[Line]:
    with Server(folder / "brokerage") as server:
        yield from allocating(server)
        yield from blotter(server)
