"""A note to deal in, and simulated firms that quote, confirm tickets and ask for quotes."""

from contextlib import suppress
from datetime import datetime, timedelta
from decimal import Decimal
from random import Random

from apps.core import clock, sandbox
from apps.core.calendar import at, day_of
from apps.core.forms import new_key
from apps.core.queries import bank_calendar
from apps.core.refusals import Refusal
from apps.custody.services import settlement
from apps.demo import cast
from apps.demo.services import markets, quick_issue, stage
from apps.otc import rules
from apps.otc.models import Consent, Figures, Invitation, QuoteRequest, RequestState, Side, Ticket, TicketState
from apps.otc.queries import people, prices
from apps.otc.queries.requests import describe_request
from apps.otc.services import quotes, requests, tickets
from apps.participants.models import User
from apps.placements.services import awards

# A simulated firm deals at most this far on the wrong side of a note's reference, in percentage points.
TOLERANCE = Decimal("0.10")
# It leaves a visitor this long to change or pull a quote.
THINKS_FOR = timedelta(seconds=10)
_LEAST_LIFE = timedelta(days=30)


def keep_note(symbol: str) -> str:
    """Returns the ticker of a fixed-rate note that the first bidder holds. It issues one unless this one still does."""
    now = clock.now()
    first = stage.user(cast.BIDDERS[0])
    note = people.list_notes().filter(security__symbol=symbol, maturity_date__gt=day_of(now) + _LEAST_LIFE).first()
    if note and note.security.balances.filter(account__organisation=first.organisation, total__gt=0).exists():
        return symbol
    with sandbox.round_trip():
        sandbox.travel_to(at(bank_calendar().shift(day_of(now), -1), 10))
        auction = quick_issue.open_auction(clock.now(), days=168)
        quick_issue.bid(auction, first.username, 60, quick_issue.LEVEL)
        sandbox.travel_to(auction.closes_at)
        quick_issue.decide(auction)
        stage.assign_titles(auction)
        awards.place_award(auction.id)
        settlement.settle_due()
        if not Consent.objects.exists():
            _begin_dealing(prices.find_note_id(auction.ticker))
    return auction.ticker


def _begin_dealing(security_id: int) -> None:
    """Has the bidders and the investor agree to quote to each other, and leaves a trade and a reporto to look at."""
    bidders = [stage.user(username) for username in cast.BIDDERS]
    Consent.objects.bulk_create(
        Consent(dealer=dealer.organisation, asker=asker.organisation)
        for dealer in bidders
        for asker in bidders
        if dealer != asker
    )
    seller, buyer = bidders[0], stage.user(cast.SIMULATED[0])
    ends_on = bank_calendar().shift(clock.today(), 10)
    reporto = {"ends_on": ends_on, "haircut": Decimal(2), "reporto_rate": Decimal("7.10")}
    for titles, more in ((20_000, {}), (50_000, reporto)):
        terms = {"security_id": security_id, "side": Side.SELL, "counterparty_id": buyer.organisation_id, **more}
        proposal = tickets.Proposal(titles=titles, given=rules.RATE, figure=quick_issue.LEVEL, **terms)  # type: ignore[arg-type]
        ticket = Ticket.objects.get(id=tickets.propose_ticket(by=seller, proposal=proposal, key=new_key()))
        tickets.confirm_ticket(by=buyer, ticket=ticket, key=new_key())
    settlement.settle_due()


def simulate(random: Random) -> None:
    """Any step may be refused: a visitor may have ended the request, or the firm may lack the titles."""
    firms = {user.organisation_id: user for user in User.objects.filter(username__in=cast.SIMULATED, is_active=True)}
    now = clock.now()
    unanswered = Invitation.objects.filter(dealer__in=firms, request__state=RequestState.OPEN, quotes=None)
    for invitation in unanswered.select_related("request"):
        with suppress(Refusal):
            _quote(firms[invitation.dealer_id], invitation.request, random, now)
    for ticket in Ticket.objects.filter(state=TicketState.PROPOSED).exclude(proposer__in=firms):
        if dealer := firms.get(ticket.receiver.id):
            _answer_ticket(dealer, ticket)
    asking = list(QuoteRequest.objects.filter(asker__in=firms, state=RequestState.OPEN))
    for request in asking:
        with suppress(Refusal):
            _hit_best(firms[request.asker_id], request, now)
    if firms and not asking and random.random() < 0.2 and markets.is_watched():
        with suppress(Refusal):
            _ask(random.choice(list(firms.values())), random)


def _quote(dealer: User, request: QuoteRequest, random: Random, now: datetime) -> None:
    margin = Decimal(random.randint(1, 8)) / 100
    rate = round(prices.find_reference(request.security_id, now), 2)
    rate += margin if request.dealer_side == Side.BUY else -margin
    quotes.send_quote(by=dealer, request=request, offer=quotes.Offer(given=rules.RATE, figure=rate), key=new_key())


def _is_fair(priced: Figures, side: str) -> bool:
    gain = priced.rate - priced.reference_rate
    return not priced.is_off_market and (gain if side == Side.BUY else -gain) >= -TOLERANCE


def _answer_ticket(dealer: User, ticket: Ticket) -> None:
    if _is_fair(ticket, ticket.find_side(dealer.organisation_id)):
        with suppress(Refusal):
            tickets.confirm_ticket(by=dealer, ticket=ticket, key=new_key())
            return
    with suppress(Refusal):
        tickets.drop_ticket(by=dealer, ticket=ticket, key=new_key())


def _hit_best(asker: User, request: QuoteRequest, now: datetime) -> None:
    best = next(iter(describe_request(asker, request.id).quotes), None)
    if best and now - best.quoted_at > THINKS_FOR and _is_fair(best, request.side):
        chosen = {"dealer_id": best.invitation.dealer_id, "version": best.version}
        quotes.hit_quote(by=asker, request=request, key=new_key(), **chosen)


def _ask(asker: User, random: Random) -> None:
    """Offers a little of a note that it holds to the firms that visitors play."""
    own = {"security__balances__account__organisation": asker.organisation_id, "security__balances__total__gt": 10_000}
    if held := list(people.list_notes().filter(**own).values_list("pk", flat=True)):
        visitors = people.list_answering(asker).filter(users__username__in=cast.BIDDERS[:2])
        inquiry = requests.Inquiry(
            security_id=random.choice(held),
            side=Side.SELL,
            titles=random.choice((1000, 2500, 5000)),
            dealer_ids=tuple(visitors.values_list("id", flat=True)),
            minutes=rules.LONGEST_REQUEST_MINUTES,
        )
        requests.open_request(by=asker, inquiry=inquiry, key=new_key())
