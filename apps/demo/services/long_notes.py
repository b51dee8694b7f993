"""Three long-term notes, each part of the way through its life."""

from datetime import datetime, timedelta
from decimal import Decimal
from random import Random
from typing import Any

from apps.core import sandbox
from apps.core.calendar import at, day_of
from apps.core.queries import bank_calendar
from apps.demo import cast
from apps.demo.services import stage
from apps.notes.rules.terms import Premium, Repayment

OLDEST = timedelta(days=260)


def place(now: datetime, random: Random) -> None:
    callable_from = day_of(now) - timedelta(days=30)
    premiums = (Premium(callable_from, Decimal(2)), Premium(callable_from + timedelta(days=728), Decimal(1)))
    repayments = tuple(Repayment(period, Decimal(20)) for period in (12, 14, 16, 18))
    _place(now - OLDEST, random, level="9.35", days=1820, call_premiums=premiums)
    _place(now - timedelta(days=215), random, level="5.20", days=3640, currency="UDI", amortisation=repayments)
    _place(now - timedelta(days=100), random, level="0.55", days=1092, reference="tiie_fondeo")


def _place(around: datetime, random: Random, **terms: Any) -> None:
    calendar = bank_calendar()
    day = calendar.following(day_of(around))
    # A whole number of periods, with no short one at the end.
    while not calendar.is_business_day(calendar.shift(day, 1) + timedelta(days=terms["days"])):
        day = calendar.shift(day, 1)
    sandbox.travel_to(at(calendar.shift(day, -1), 9, 30))
    auction = stage.draft(
        cast.LONG_TERM_ISSUER,
        at(day, 12),
        at(day, 14),
        millions=500,
        issue_date=calendar.shift(day, 1),
        representative_id=stage.user(cast.REPRESENTATIVE).organisation_id,
        **terms,
    )
    stage.publish(auction)
    stage.fill(auction, random)
    stage.decide(auction, auction.target)
    stage.wrap_up(auction)
