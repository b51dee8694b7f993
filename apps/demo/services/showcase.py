"""One of each thing that happens around the books, so that no page of the demo is empty."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any

from apps.clearing.services import announcements, reviews, trades
from apps.core import clock
from apps.core.calendar import at
from apps.core.forms import new_key
from apps.core.queries import bank_calendar
from apps.custody.models import Security
from apps.demo import cast
from apps.demo.services import stage
from apps.exchange.models import Listing, Trade, Venue
from apps.exchange.queries.market import Board
from apps.exchange.rules.limits import USUAL_FILTERS
from apps.exchange.rules.tickets import Ticket
from apps.exchange.services import calls, certificates, orders, specials, supervision
from apps.placements.models import Placement
from apps.placements.services import offerings


def _do(service: Callable[..., int], username: str, **terms: Any) -> int:
    return service(by=stage.user(username), key=new_key(), **terms)


def _place(venue: Venue, share: Security) -> None:
    issuer = stage.user("emisor2").organisation
    today = clock.today()
    common = {"venue": venue, "issuer": issuer, "method": "offering"}
    offering = {"symbol": "NUEVA A", "name": "Nueva Emisora Inventada", "kind": "equity", "price": Decimal("25.00")}
    warrant = {"symbol": "ACME CALL", "name": "Título opcional de muestra", "kind": "warrant", "price": Decimal("4.20")}
    warrant |= {
        "underlying": share,
        "strike": Decimal(100),
        "ratio": Decimal(1),
        "expires_on": bank_calendar().shift(today, 60),
    }
    for terms, titles in ((warrant, 100_000), (offering, 2_000_000)):
        placement = Placement.objects.get(id=_do(offerings.file_offering, "bolsa1", titles=titles, **common, **terms))
        _do(offerings.answer_filing, "operador", placement=placement, is_accepted=True)
    _do(offerings.over_allot, "bolsa1", placement=placement, titles=200_000)
    _do(
        offerings.report_stabilisation,
        "bolsa1",
        placement=placement,
        day=today,
        side="buy",
        qty=15_000,
        price=Decimal("24.90"),
    )
    waiting = {"symbol": "FUTURA B", "name": "Futura Emisora Supuesta", "kind": "equity", "price": Decimal("18.50")}
    _do(offerings.file_offering, "bolsa2", titles=900_000, **common | waiting | {"method": "registration"})


def _disclose(run: Callable[[], None]) -> None:
    """A called auction, new limits, the closing books and a short sale, away from the book that people try first."""
    book = Listing.objects.select_related("quote").filter(symbol=cast.INSTRUMENTS[1].symbol).earliest("id")
    day = bank_calendar().shift(clock.today(), 3)
    seller = cast.SIMULATED_TRADERS[1]
    _do(
        calls.announce_auction,
        "operador",
        listing=book,
        starts_at=at(day, 11),
        minutes=5,
        reason="Recompra de acciones",
    )
    supervision.set_limits(by=stage.user("operador"), target=book, given={"block_pct": Decimal(2)}, starts_on=day)
    tickets = [Ticket(side="buy", qty=3000, type="at_close"), Ticket(side="sell", qty=1200, type="day_average")]
    for ask in Board.of(book).quote["asks"][:1]:
        tickets += [
            Ticket(side="sell", qty=500, price=Decimal(ask["price"]), short_for="client"),
            Ticket(side="buy", qty=ask["qty"] + 500, price=Decimal(ask["price"]), tif="ioc"),
        ]
    for ticket in tickets:
        _do(orders.place, seller, listing=book, ticket=ticket)
    run()


def arrange(run: Callable[[], None]) -> None:
    """`run` lets the engines act."""
    book = Listing.objects.select_related("quote").filter(symbol=cast.INSTRUMENTS[0].symbol).earliest("id")
    today = clock.today()
    calendar = bank_calendar()
    quote = Board.of(book).quote
    for venue in Venue.objects.all():
        supervision.set_limits(
            by=stage.user("operador"), target=venue, given=USUAL_FILTERS | {"messages_per_second": None}
        )
    _place(book.venue, book.security)
    _disclose(run)
    dividend = {"kind": "cash_dividend", "amount": Decimal("1.25"), "exercise_date": calendar.shift(today, 5)}
    _do(announcements.announce_action, "emisor", security=book.security, **dividend)
    split = {"kind": "split", "old": 1, "new": 2, "exercise_date": calendar.shift(today, 12)}
    _do(
        announcements.announce_action,
        "emisor2",
        security=Security.objects.get(symbol=cast.INSTRUMENTS[1].symbol),
        **split,
    )

    price = {"listing": book, "price": Decimal(quote["bids"][0]["price"] if quote["bids"] else quote["last"])}
    _do(specials.file_cross, "bolsa1", qty=2000, **price)
    _do(specials.file_block, "bolsa1", qty=80_000, **price)
    _do(specials.file_block, "bolsa2", qty=60_000, side="sell", counterpart=stage.user("bolsa1").organisation, **price)
    _do(specials.file_registration, "bolsa2", qty=250_000, reference="153/DEMO-9", **price)
    run()
    trades.sweep()
    block = Trade.objects.get(kind="block")
    _do(
        reviews.request_review,
        "bolsa1",
        trade=block,
        basis="agreement",
        reason="Se capturó en la emisora equivocada.",
        clients_told=True,
    )
    _do(
        certificates.issue_certificate,
        "operador",
        listing=book,
        first=calendar.shift(today, -1),
        last=clock.today(),
        requester="Auditores de Muestra",
    )
