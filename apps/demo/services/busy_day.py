"""A dealer's busy hour: four more auctions that close one after another, and clients' orders waiting on the pad."""

from contextlib import suppress
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import count, cycle, islice
from random import Random
from typing import Any

from django.core.exceptions import ObjectDoesNotExist
from django.db import transaction
from django.http import Http404

from apps.bids.models import FirmLimits
from apps.bids.queries import seats
from apps.bids.rules.entry import Draft
from apps.bids.rules.guards import UNCONFIRMED
from apps.bids.services import intake
from apps.bids.services.limits import set_limits
from apps.clients.queries import active_clients
from apps.convocatorias.models import Auction
from apps.core.forms import new_key
from apps.core.refusals import Refusal
from apps.dealing.services.entry import add_order
from apps.dealing.services.sending import Consent, send_orders
from apps.demo import cast
from apps.demo.services import stage
from apps.participants.models import Permission, User

_MILLION = Decimal(1_000_000)
_SPREAD: dict[str, Any] = {"reference": "tiie_fondeo", "discloses_book": True}
# The issuer, the minutes to the close, and the terms.
_AUCTIONS: list[tuple[str, int, dict[str, Any]]] = [
    ("emisor2", 9, {"millions": 100, "days": 28, "level": "0.22", **_SPREAD}),
    (cast.LONG_TERM_ISSUER, 24, {"millions": 120, "days": 91, "level": "0.35", **_SPREAD}),
    ("emisor2", 39, {"millions": 80, "days": 168, "level": "7.45", "basis": "discount", "mode": "weighted"}),
    (cast.LONG_TERM_ISSUER, 54, {"millions": 100, "days": 56, "level": "0.30", **_SPREAD}),
]
_ORDERS_EACH = 5


def open_day(now: datetime) -> None:
    """Opens the day, unless someone trying the demo has changed the programmes, users or limits that it needs."""
    with suppress(Refusal, Http404, ObjectDoesNotExist), transaction.atomic():
        random = Random(22)
        opens_at = now.replace(second=0, microsecond=0)
        opened = [
            stage.publish(stage.draft(issuer, opens_at, opens_at + timedelta(minutes=minutes), **terms))
            for issuer, minutes, terms in _AUCTIONS
        ]
        for auction in opened:
            for username in cast.SIMULATED[:3]:
                stage.bid(auction, username, random, key=new_key())
        _take_orders(stage.user(cast.BIDDERS[0]), opened, random)
        _hold_a_set(opened[-1])


def _take_orders(dealer: User, auctions: list[Auction], random: Random) -> None:
    """Puts an order of each client on the pad, and sends the first two of each auction."""
    clients = cycle(active_clients(dealer.organisation_id))
    colleague = stage.user(cast.COLLEAGUE)
    numbers = count(101)
    for auction in auctions:
        orders = []
        for client in islice(clients, _ORDERS_EACH):
            rate = (auction.indicative_rate or 0) + Decimal(random.randint(-5, 4)) / 100
            draft = Draft(random.choice([2, 3, 5, 8, 10]) * _MILLION, None, rate, "", f"MD-{next(numbers)}", client.id)
            taker = random.choice([dealer, colleague])
            orders.append(add_order(by=taker, auction=auction, draft=draft, caller="Tesorería", called_at=None))
        consent = Consent({order.id: None for order in orders[:2]}, {}, UNCONFIRMED)
        send_orders(by=dealer, consent=consent, origin=intake.BY_PAGE, key=new_key())


def _hold_a_set(auction: Auction) -> None:
    """Gives the investor limits, and a set above its threshold that awaits its head of desk."""
    usual = {"per_bid": 400 * _MILLION, "per_day": 2000 * _MILLION, "release_above": 90 * _MILLION}
    head = stage.user(cast.RELEASER)
    if not FirmLimits.objects.filter(organisation=head.organisation).exists():
        set_limits(by=head, usual=usual, by_user={}, by_issuer={})
    investor = stage.user("inversionista")
    seat = seats.own_seat(investor, auction.id)
    level = auction.indicative_rate or Decimal(0)
    drafts = [Draft(60 * _MILLION, None, level), Draft(40 * _MILLION, None, level + Decimal("0.03"))]
    intake.submit(by=investor, seat=seat, code=seat.code, drafts=drafts, key=new_key())


def add_users() -> None:
    """Gives the first bidder a colleague who only enters, and the investor someone who releases and administers."""
    for username, colleague, name, permissions in (
        (cast.COLLEAGUE, cast.BIDDERS[0], "Operador de mesa", [Permission.VIEW, Permission.ENTER]),
        (cast.RELEASER, "inversionista", "Dirección de mesa", Permission.values),
    ):
        first = stage.user(colleague)
        details: dict[str, Any] = {
            "name": f"{name} {first.organisation.code}",
            "email": first.email.replace(colleague, username, 1),
        }
        details |= {"organisation": first.organisation, "role": first.role, "permissions": permissions}
        details |= {"password": first.password, "must_change_password": False, "is_demo_account": True}
        User.objects.get_or_create(username=username, defaults=details)
