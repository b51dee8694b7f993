"""A brokerage with clients, and one of each thing that its desk does."""

from collections.abc import Callable
from contextlib import suppress
from datetime import time, timedelta
from decimal import Decimal
from pathlib import Path
from random import Random
from typing import Any

from apps.allocations.models import Package
from apps.allocations.services import groups, offers, packages, worker
from apps.core import clock
from apps.core.forms import new_key
from apps.core.queries import bank_calendar
from apps.core.refusals import Refusal
from apps.custody.models import Security
from apps.demo import cast
from apps.demo.services import holdings, stage
from apps.exchange.models import Listing, Venue
from apps.exchange.rules.tickets import Ticket
from apps.exchange.services import orders as exchange_orders
from apps.exchange.services import venues
from apps.orders.models import Contract, Order
from apps.orders.services import agreements, algorithms, clients, desk, importing, instructions, settings
from apps.orders.services.instructions import Terms
from apps.orders.services.records import Origin
from apps.routing.queries.markets import Markets
from apps.routing.rules.sheet import COLUMNS
from apps.routing.services import statistics

ACME, EJEMPLO, CENTAVO, INDICE = (one.symbol for one in cast.INSTRUMENTS[:4])
# By user. The first may not instruct the desk.
CONTRACTS = {"cliente1": "10001", "cliente2": "10002"}
_SIGNED = Path(cast.__file__).with_name("contract.pdf")
_OPENINGS = f"""Contrato,Cliente,RFC,Tipo,Promotor,Discrecional,Comisión,Autorizados,Efectivo,Emisora,Títulos
10001,Cliente Minorista de Muestra,,Persona física,promotor,No,0.25,,250000000,{ACME},500000
10001,,,,,,,,,{EJEMPLO},20000
10002,Tesorería Hipotética,THI000101AAA,Persona moral,promotor,No,0.10,Tesorero de Muestra,500000000,{ACME},1000000
10002,,,,,,,,,{EJEMPLO},200000
10003,Patrimonio Inventado Uno,,Calificado,promotor,Sí,0.20,Titular de Muestra,8000000,{INDICE},15000
10004,Patrimonio Inventado Dos,,Calificado,promotor,Sí,0.20,Titular de Muestra,5000000,{EJEMPLO},4000
20001,Operadora Supuesta,OFS000101AAA,Operadora,promotor,No,0.05,Gestor de Muestra,90000000,{EJEMPLO},60000
20002,Operadora Supuesta,OFS000101AAA,Operadora,promotor,No,0.05,Gestor de Muestra,60000000,,
"""


def establish() -> None:
    firm = stage.found(cast.BROKERAGE)
    operator = stage.user("operador")
    today = clock.today()
    holdings.fund_firm(firm)
    for venue in Venue.objects.filter(code__in=cast.VENUES):
        venues.set_member(by=operator, venue=venue, organisation=firm, is_active=True, may_short=True)
    office = stage.user("administracion")
    importing.import_clients(by=office, data=_OPENINGS.encode())
    settings.save_settings(by=office, index=Security.objects.get(symbol=INDICE))
    settings.add_udi(by=office, day=today, value=Decimal("8.500000"))
    settings.classify_security(by=office, security=Security.objects.get(symbol=CENTAVO), liquidity="low")
    for username, number in CONTRACTS.items():
        contract = Contract.objects.get(brokerage=firm.id, number=number)
        agreements.add_agreement(
            by=office, contract=contract, title="Contrato de intermediación", content=_SIGNED.read_bytes()
        )
        clients.save_person(by=office, contract=contract, person=contract.people.first(), user=stage.user(username))
    declared = {"investments": Decimal(600_000_000), "has_tools": True, "declared_on": today}
    clients.save_client(by=office, client=contract.client, **declared)


def _publish_statistics() -> None:
    random = Random(5)
    today = clock.today()
    rows = [",".join(COLUMNS)]
    for days in range(1, 11):
        for venue, size in zip(cast.VENUES, (7, 3), strict=True):
            for one in cast.INSTRUMENTS[:2]:
                trades = size * random.randint(80, 120)
                titles = random.randint(200, 300)
                counts = (trades, 9 * trades, 3 * trades, 3 * trades)
                ticket = titles * Decimal(one.close)
                figures = (*counts, trades * ticket, 2 * trades, trades, *(ticket, titles) * 3)
                rows.append(",".join(map(str, (bank_calendar().shift(today, -days), venue, one.symbol, *figures))))
    statistics.upload_statistics(by=stage.user("operador"), data="\n".join(rows).encode())


def _phoned(number: str, symbol: str, side: str, qty: int, **terms: Any) -> Order:
    adviser = stage.user("promotor")
    person = Contract.objects.get(brokerage=adviser.organisation_id, number=number).people.earliest("id")
    asked = Terms(symbol=symbol, side=side, qty=qty, type="limit" if "price" in terms else "market", **terms)
    origin = Origin("phone", person.id, f"GRAB-{number}-{qty}")
    return Order.objects.get(
        pk=instructions.take_instruction(by=adviser, account=number, terms=asked, origin=origin, key=new_key())
    )


def arrange(run: Callable[[], None]) -> None:
    """`run` lets the engines act."""
    trader = stage.user("piso")
    now = clock.now()

    def settle() -> None:
        for _turn in range(3):
            run()
            worker.process_all_news()

    def near(symbol: str, pct: int) -> Decimal:
        return round(
            Markets(trader.organisation_id).of(Security.objects.get(symbol=symbol).id).last * (100 + pct) / 100, 2
        )

    _publish_statistics()
    _phoned("10001", ACME, "buy", 4500)
    _phoned("10001", EJEMPLO, "sell", 300)
    _phoned("10001", EJEMPLO, "buy", 500, price=near(EJEMPLO, -4), until=now + timedelta(days=10))
    with suppress(Refusal):
        _phoned("10004", ACME, "buy", 900_000)
    # Enough for the global order and the package, however thin the simulated book is just now.
    with suppress(Refusal):
        book = Listing.objects.get(symbol=INDICE)
        ticket = Ticket(side="sell", qty=6200, price=near(INDICE, 0) + Decimal("0.10"))
        exchange_orders.place(by=stage.user(cast.SIMULATED_TRADERS[0]), listing=book, ticket=ticket, key=new_key())
    settle()
    parts = [_phoned(number, INDICE, "buy", qty, route="desk").pk for number, qty in (("10003", 3000), ("10004", 1700))]
    whole = Order.objects.get(pk=groups.group_orders(by=trader, orders=parts, key=new_key()))
    desk.send_slice(by=trader, order=whole, qty=whole.qty, key=new_key())
    settle()

    # The books depend on the hour, and a refusal here must not keep the demo from starting.
    with suppress(Refusal):
        terms: dict[str, Any] = {
            "side": "buy",
            "qty": 1500,
            "price": near(INDICE, 2),
            "reason": "Descuento sobre el valor de la canasta.",
        }
        made = packages.execute_package(by=trader, security=Security.objects.get(symbol=INDICE), key=new_key(), **terms)
        settle()
        for contract in Contract.objects.filter(brokerage=trader.organisation_id, number__in=("10001", "10003")):
            with suppress(Refusal):
                offered: dict[str, Any] = {"contract": contract, "qty": 400, "reason": "Busca exposición al índice."}
                offers.make_offer(
                    by=stage.user("promotor"), package=Package.objects.get(pk=made), key=new_key(), **offered
                )

    long = _phoned("20001", EJEMPLO, "sell", 24_000, route="desk", method="twap", guidance={"interval": 30})
    with suppress(Refusal):
        algorithms.start_algorithm(
            by=trader,
            order=long,
            method="twap",
            ends=min(long.expires_at, now + timedelta(hours=2)),
            interval=30,
            key=new_key(),
        )
    later: dict[str, Any] = {"route": "desk", "until": now + timedelta(days=10)}
    _phoned("20002", EJEMPLO, "buy", 8000, price=near(EJEMPLO, -5), **later)
    _phoned(
        "10003",
        EJEMPLO,
        "buy",
        1200,
        price=near(EJEMPLO, 2),
        method="vwap",
        guidance={"starts": time(10), "ends": time(13)},
        **later,
    )
    _phoned("10004", EJEMPLO, "buy", 800, price=near(EJEMPLO, 2), **later)
    settle()
