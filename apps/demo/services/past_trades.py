"""A week of trades between the simulated firms, so that the debt market page has yields and volumes to show."""

from contextlib import suppress
from datetime import date, datetime, timedelta
from decimal import Decimal
from random import Random

from apps.core import clock, sandbox
from apps.core.calendar import at, day_of
from apps.core.forms import new_key
from apps.core.queries import bank_calendar
from apps.core.refusals import Refusal
from apps.custody.models import AccountKind, Balance, Cebur
from apps.custody.queries.notes import load_notes
from apps.custody.services import settlement
from apps.demo import cast
from apps.demo.services import stage
from apps.otc import rules
from apps.otc.models import Side, Ticket
from apps.otc.queries import people, prices
from apps.otc.services import tickets
from apps.participants.models import User

_DAYS = 5
_TRADES_A_DAY = 4


def trade(now: datetime, random: Random) -> None:
    calendar = bank_calendar()
    firms = {user.organisation_id: user for user in map(stage.user, cast.SIMULATED)}
    for back in range(_DAYS, 0, -1):
        day = calendar.shift(day_of(now), -back)
        notes = _list_quiet_notes(day, day_of(now))
        for turn, note in enumerate(random.sample(notes, min(len(notes), _TRADES_A_DAY))):
            sandbox.travel_to(at(day, 9 + turn, random.randrange(60)))
            with suppress(Refusal):
                _sell(note, firms, random)
        settlement.settle_due()


def _list_quiet_notes(day: date, today: date) -> list[Cebur]:
    """The payments up to today have been made already, so a note that had one since that day cannot change hands."""
    ceburs = list(people.list_notes().filter(issue_date__lt=day))
    notes = load_notes(ceburs, bank_calendar(), since=day)
    until = today + timedelta(days=1)
    return [one for one in ceburs if not any(day < period.paid_on < until for period in notes[one.pk].periods)]


def _sell(note: Cebur, firms: dict[int, User], random: Random) -> None:
    own = {"account__organisation__in": firms, "account__kind": AccountKind.OWN, "total__gte": 50_000}
    held = Balance.objects.filter(security=note.security, **own).order_by("account")
    if not (holders := list(held.values_list("account__organisation", flat=True))):
        return
    seller = firms[random.choice(holders)]
    buyer = random.choice([one for one in firms.values() if one != seller])
    proposal = tickets.Proposal(
        security_id=note.pk,
        side=Side.SELL,
        counterparty_id=buyer.organisation_id,
        titles=random.choice((5_000, 10_000, 20_000, 25_000)),
        given=rules.RATE,
        figure=round(prices.find_reference(note.pk, clock.now()), 2) + Decimal(random.randint(-3, 3)) / 100,
    )
    ticket = Ticket.objects.get(id=tickets.propose_ticket(by=seller, proposal=proposal, key=new_key()))
    tickets.confirm_ticket(by=buyer, ticket=ticket, key=new_key())
