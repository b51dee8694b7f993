"""Fills a sandbox once, and keeps an auction open for demo.json."""

import secrets
from datetime import timedelta
from decimal import Decimal
from functools import partial
from random import Random

from django.contrib.auth.hashers import make_password
from django.db import transaction
from django.db.models import F

from apps.bids.queries import seats
from apps.convocatorias.models import Auction, Programme, State, Tenor
from apps.convocatorias.queries.desk import contact
from apps.convocatorias.services import desk, programmes
from apps.core import clock, sandbox
from apps.core.signing import Document
from apps.custody.models import Depositor, Entry
from apps.demo import cast
from apps.demo.services import (
    brokerage,
    busy_day,
    counter,
    existing_debt,
    firm_systems,
    holdings,
    long_notes,
    markets,
    open_book,
    other_ways,
    outside,
    past_trades,
    rates,
    registers,
    stage,
    story,
    vectors,
)
from apps.notifications.models import Notice
from apps.participants.credentials import token_digest
from apps.participants.models import ApiToken, Organisation, Permission, Role, User
from apps.participants.queries.directory import with_role
from apps.participants.services import credit, tokens

# demo.json promises 30 minutes from when the server is ready.
LEAST_TIME_LEFT = timedelta(minutes=31)
OPEN_FOR = timedelta(hours=4)


@transaction.atomic
def ensure_demo(known: Document) -> Document:
    """Takes demo.json as it is, and returns it as it should be."""
    if is_new := not User.objects.exists():
        _seed()
    elif not Entry.objects.exists():
        # A demo from before there was custody.
        holdings.fund()
    if not Organisation.objects.filter(code=cast.BROKERAGE.code).exists():
        # Or from before there was a brokerage.
        brokerage.establish()
    if is_new:
        existing_debt.deposit_with_clients()
    for firm in cast.FIRMS:
        # Or from before this firm joined the cast.
        if not Organisation.objects.filter(code=firm.code).exists():
            stage.found(firm)
    if not Depositor.objects.exists():
        outside.open_accounts()
    _authorise_programmes()
    busy_day.add_users()
    User.objects.filter(username__in=cast.USERNAMES).update(is_demo_account=True)
    # Or from before firms had administrators and registers.
    administrators = User.objects.filter(username__in=cast.ADMINISTRATORS)
    administrators.exclude(permissions__contains=[Permission.ADMINISTER]).update(permissions=Permission.values)
    registers.fill()
    rates.keep_current()
    vectors.keep_current()
    if not contact():
        desk.set_contact(by=stage.user("operador"), contact=cast.DESK_CONTACT)
    issuer = known.get("issuer", {})
    if not ApiToken.objects.filter(digest=token_digest(issuer.get("token", ""))).exists():
        known = _credentials()
    if "clients" not in known:
        known = known | _brokerage_credentials(known["issuer"]["password"])
    if "book_issuer" not in known:
        known = known | {"book_issuer": _account(cast.LONG_TERM_ISSUER, known["issuer"]["password"])}
    if is_new:
        known = known | {"service_account": firm_systems.set_up()}
    known = known | {"note": counter.keep_note(known.get("note", ""))}
    known = known | {"open_book": open_book.keep_open(known.get("open_book", 0), LEAST_TIME_LEFT)}
    still_open = Auction.objects.filter(state=State.OPEN, closes_at__gt=clock.now() + LEAST_TIME_LEFT)
    if still_open.filter(id=known.get("open_auction", 0)).exists():
        return known
    busy_day.open_day(clock.now())
    auction = _open_one()
    placed = Auction.objects.filter(issuer_id=auction.issuer_id, state=State.ALLOCATED, is_rehearsal=False)
    bidders = [
        bidder | {"operation_code": seats.own_seat(stage.user(bidder["username"]), auction.id).code}
        for bidder in known["bidders"]
    ]
    return known | {"open_auction": auction.id, "decided_auction": placed.latest("id").id, "bidders": bidders}


def _seed() -> None:
    now = clock.now()
    random = Random(2026)
    for firm in cast.FIRMS:
        stage.found(firm)
    operator = stage.user("operador")
    lead = stage.user("coordinador").organisation
    for code, limit in cast.CREDIT_LINES.items():
        credit.set_line(
            by=operator, organisation=Organisation.objects.get(code=code), grantor=lead, limit=Decimal(limit)
        )
    _authorise_programmes()
    registers.fill()
    rates.publish_history()
    with sandbox.round_trip():
        sandbox.travel_to(now - long_notes.OLDEST - timedelta(days=10))
        outside.open_accounts()
        holdings.fund()
        long_notes.place(now, Random(21))
        story.past(now, random)
        outside.hold_auction(now, Random(24))
        holdings.live_through(now)
        past_trades.trade(now, Random(3))
        holdings.lend(now)
        outside.confirm_winners(now)
        Notice.objects.update(read_at=F("created_at"))
        story.present(now, random)
        other_ways.open_capped(now)
        other_ways.offer_directly(now)
    markets.open_markets()
    existing_debt.load_existing_notes()
    # What happened before the demo started is not mailed now.
    Notice.objects.update(due_at=None)


def _authorise_programmes() -> None:
    operator = stage.user("operador")
    today = clock.today()
    for issuer in (
        with_role(Role.ISSUER).filter(programmes=None, code__in=[firm.code for firm in cast.FIRMS]).order_by("id")
    ):
        number = Programme.objects.count() + 1
        is_dual = issuer == stage.user(cast.LONG_TERM_ISSUER).organisation
        programme = programmes.save_programme(
            by=operator,
            issuer=issuer,
            coordinator=stage.user("coordinador").organisation,
            oficio=f"153/DEMO-{number}/{today.year - 1}",
            oficio_date=today - timedelta(days=400),
            valid_until=today + timedelta(days=1425),
            authorised=Decimal(5_000_000_000),
            tenor=Tenor.DUAL if is_dual else Tenor.SHORT,
            short_term_limit=Decimal(1_000_000_000) if is_dual else None,
            rnv_number=f"000{number}-4.16-DEMO",
        )
        programmes.set_syndicate(by=operator, programme=programme, members=list(with_role(Role.MEMBER)))


def _account(username: str, password: str) -> Document:
    _token, secret = tokens.create_token(by=stage.user(username), name="demo.json", days=None)
    return {"username": username, "password": password, "token": secret}


def _brokerage_credentials(password: str) -> Document:
    User.objects.filter(username__in=cast.BROKERAGE.accounts).update(password=make_password(password))
    staff = {
        "desk_trader": "piso",
        "adviser": "promotor",
        "back_office": "administracion",
        "compliance": "cumplimiento",
    }
    clients = [
        _account(username, password) | {"account": number, "eligible": bool(place)}
        for place, (username, number) in enumerate(brokerage.CONTRACTS.items())
    ]
    return {"clients": clients, **{name: _account(username, password) for name, username in staff.items()}}


def _credentials() -> Document:
    password = secrets.token_urlsafe(12)
    User.objects.filter(username__in=cast.USERNAMES).update(password=make_password(password))
    account = partial(_account, password=password)
    alone = {
        "issuer": "emisor",
        "coordinator": "coordinador",
        "desk": "mesa",
        "auditor": "auditor",
        "operator": "operador",
    }
    return {
        "bidders": [account(username) for username in cast.BIDDERS[:2]],
        "traders": [account(username) for username in ("bolsa1", "bolsa2")],
        "symbol": cast.INSTRUMENTS[0].symbol,
        **{name: account(username) for name, username in alone.items()},
    }


def _open_one() -> Auction:
    opens_at = clock.now().replace(second=0, microsecond=0)
    reference = "tiie_28"
    auction = stage.draft(
        "emisor", opens_at, opens_at + OPEN_FOR, millions=100, level="1.40", days=360, reference=reference
    )
    # Someone trying the demo may have removed them.
    auction.programme.syndicate.add(*(stage.user(username).organisation for username in cast.BIDDERS[:2]))
    return stage.publish(auction)
