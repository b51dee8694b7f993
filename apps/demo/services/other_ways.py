"""An auction with a cap and a non-competitive part, and a direct placement that awaits its buyers."""

from datetime import datetime, timedelta
from decimal import Decimal

from apps.bids.queries import seats
from apps.bids.rules.entry import Draft
from apps.bids.services import intake
from apps.convocatorias.models import Programme
from apps.convocatorias.rules.terms import Terms
from apps.core import sandbox
from apps.core.calendar import day_of
from apps.core.forms import new_key
from apps.core.queries import bank_calendar
from apps.demo import cast
from apps.demo.services import stage
from apps.direct.rules import Wanted, derive_terms
from apps.direct.services import deals, purchases

# Each is millions, and a rate or none.
_BIDS: dict[str, list[tuple[int, str | None]]] = {
    "postor3": [(40, "7.26"), (30, "7.31")],
    "postor4": [(10, None), (25, "7.29")],
    "postor5": [(8, None), (35, "7.33")],
    "postor6": [(30, "7.35")],
}


def open_capped(now: datetime) -> None:
    now = now.replace(second=0, microsecond=0)
    sandbox.travel_to(now)
    shares = {"cap_percent": 35, "noncompetitive_percent": 10}
    auction = stage.publish(stage.draft("emisor2", now, now + timedelta(hours=5), millions=120, level="7.30", **shares))
    for username, bids in _BIDS.items():
        bidder = stage.user(username)
        seat = seats.own_seat(bidder, auction.id)
        drafts = [
            Draft(Decimal(millions * 1_000_000), None, Decimal(rate) if rate else None) for millions, rate in bids
        ]
        intake.submit(by=bidder, seat=seat, code=seat.code, drafts=drafts, key=new_key())


def offer_directly(now: datetime) -> None:
    issuer = stage.user("emisor2")
    lead = stage.user("coordinador")
    calendar = bank_calendar()
    issue_date = calendar.shift(day_of(now), 2)
    maturity = calendar.shift(issue_date + timedelta(days=27), 1)
    buyers = [
        Wanted(stage.user("postor1").organisation_id, "", 300_000),
        Wanted(stage.user("postor3").organisation_id, "", 250_000),
        Wanted(None, cast.CLIENTS[2], 150_000),
    ]
    days = (maturity - issue_date).days
    terms = Terms(issue_date=issue_date, days=days, basis="discount", **derive_terms(issue_date, buyers))
    programme = Programme.objects.filter(issuer=issuer.organisation).earliest("id")
    deal = deals.propose(by=lead, programme=programme, terms=terms, rate=Decimal("7.28"), buyers=buyers)
    deals.agree(by=issuer, deal=deal)
    purchases.confirm(by=stage.user("postor3"), deal=deal)
