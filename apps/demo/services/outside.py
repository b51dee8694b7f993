"""An issuer that settles outside, with an auction whose awards are at the depository."""

from datetime import datetime, timedelta
from random import Random

from stdnum import isin

from apps.core import sandbox
from apps.core.calendar import at, day_of
from apps.core.forms import new_key
from apps.core.money import scaled
from apps.core.queries import bank_calendar
from apps.custody.queries.accounts import HOLDERS
from apps.demo import cast
from apps.demo.services import stage
from apps.depository.queries import orders
from apps.depository.services import confirming, depositors, dispatches
from apps.participants.models import User
from apps.participants.queries.directory import with_role


def open_accounts() -> None:
    """Every firm gets an account at the depository, and all but one go on settling on the ledger."""
    operator = stage.user("operador")
    outside_id = stage.user(cast.OUTSIDE_ISSUER).organisation_id
    for firm in with_role(*HOLDERS).filter(code__in=[firm.code for firm in cast.FIRMS]):
        terms = {"account": f"99{firm.id:03}0001", "bic": f"DEMOMXM0{firm.id % 1000:03}"}
        depositors.set_depositor(by=operator, organisation=firm, is_outside=firm.id == outside_id, **terms)


def hold_auction(now: datetime, random: Random) -> None:
    """Only simulated firms bid, so whoever tries the demo as a bidder has nothing outside."""
    calendar = bank_calendar()
    day = calendar.shift(day_of(now), -2)
    sandbox.travel_to(at(calendar.shift(day, -1), 9, 30))
    terms = {"issue_date": calendar.shift(day, 1), "isin": isin.from_natid("MX", f"DEMO{day.year}9")}
    auction = stage.draft(cast.OUTSIDE_ISSUER, at(day, 12), at(day, 14), millions=100, level="7.55", days=168, **terms)
    stage.publish(auction)
    sandbox.travel_to(auction.closes_at - timedelta(minutes=20))
    for username in cast.SIMULATED:
        stage.bid(auction, username, random, key=new_key())
    stage.decide(auction, auction.target)
    stage.wrap_up(auction)


def confirm_winners(now: datetime) -> None:
    """Each winner has confirmed its award, so the issuer's own confirmation is what moves the titles."""
    sandbox.travel_to(at(bank_calendar().shift(day_of(now), -1), 13))
    for winner in map(stage.user, cast.SIMULATED):
        if orders.has_unsent(winner):
            dispatches.make_dispatch(by=winner, key=new_key())
            confirming.confirm_file(by=winner, data=_write_confirmations(winner), key=new_key())


def _write_confirmations(user: User) -> bytes:
    found = [entry.order for entry in orders.list_entries(user, orders.list_open_lines(user))]
    rows = [f"{order.reference},{order.titles},{scaled(order.cash, 2)}" for order in found]
    return "\n".join(["reference,titles,cash", *rows]).encode()
