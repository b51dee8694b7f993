"""Real auctions that settle on their own day, whose issuer the simulation plays."""

from contextlib import suppress
from datetime import datetime, timedelta
from decimal import Decimal

from django.db import transaction

from apps.awards.queries import books
from apps.awards.queries.books import Choice
from apps.awards.services import decision, duties
from apps.bids.queries import seats
from apps.bids.rules.entry import Draft
from apps.bids.services import intake
from apps.convocatorias.models import Auction, State
from apps.convocatorias.services import window
from apps.core import clock, sandbox
from apps.core.calendar import at, day_of
from apps.core.forms import new_key
from apps.core.queries import bank_calendar
from apps.core.refusals import Refusal
from apps.demo import cast
from apps.demo.services import holdings, stage

LASTS = timedelta(minutes=2)
LEVEL = Decimal("7.25")
MILLIONS = 100
# Together they ask for less than is offered, so a visitor's bid wins.
_SIMULATED_MILLIONS = 10


@transaction.atomic
def start() -> Auction:
    """Returns the one that is open and has a minute left, or else opens another."""
    now = clock.now().replace(microsecond=0)
    running = Auction.objects.filter(issuer=stage.user(cast.QUICK_ISSUER).organisation, state=State.OPEN)
    return running.filter(closes_at__gt=now + LASTS / 2).first() or open_auction(now, days=28)


def open_auction(opens_at: datetime, *, days: int) -> Auction:
    """Opens an auction at the clock's time, with a convocatoria that was published two business days before."""
    closes_at = opens_at + LASTS
    issue_date = day_of(closes_at)
    holdings.fund_if_empty(stage.user(cast.QUICK_ISSUER).organisation)
    terms = {"millions": MILLIONS, "level": str(LEVEL), "days": days, "issue_date": issue_date}
    auction = stage.draft(cast.QUICK_ISSUER, opens_at, closes_at, **terms)  # type: ignore[arg-type]
    with sandbox.round_trip():
        sandbox.travel_to(at(bank_calendar().shift(issue_date, -2), 10))
        stage.publish(auction)
    window.lock_and_catch_up(auction.id)
    for place, username in enumerate(cast.SIMULATED):
        bid(auction, username, _SIMULATED_MILLIONS, LEVEL - Decimal(place) / 100)
    return auction


def bid(auction: Auction, username: str, millions: int, rate: Decimal) -> None:
    seat = seats.own_seat(stage.user(username), auction.id)
    drafts = [Draft(Decimal(millions * 1_000_000), None, rate, "")]
    intake.submit(by=stage.user(username), seat=seat, code=seat.code, drafts=drafts, key=new_key())


@transaction.atomic
def decide(auction: Auction) -> None:
    """Places all that was bid, up to the target, and publishes the notices."""
    issuer = stage.user(cast.QUICK_ISSUER)
    window.lock_and_catch_up(auction.id)
    auction.refresh_from_db()
    standings = books.standings(issuer, auction)
    asked = sum(one.amount or 0 for one in auction.bids.filter(percent=None))
    choices = {auction.id: Choice(min(auction.target, Decimal(asked)))}
    decision.decide(by=issuer, auction=auction, choices=choices, version=books.version(standings), key=new_key())
    auction.refresh_from_db()
    for name in ("result_notice", "placement_notice"):
        duties.mark_done(by=issuer, auction=auction, name=name)


def simulate() -> None:
    closed = Auction.objects.filter(issuer__users__username=cast.QUICK_ISSUER, state=State.CLOSED)
    for auction in closed:
        # A visitor may have declared an outage, or struck every bid.
        with suppress(Refusal):
            decide(auction)
