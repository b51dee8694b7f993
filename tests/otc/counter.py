"""Dealing in ACME's 84-day note at 7.25%, issued on Wednesday 7 April 2027. ALFA holds 666,667 titles."""

from datetime import date
from decimal import Decimal

from apps.custody.models import Cebur, Movement, Security
from apps.custody.services import ledger
from apps.notes.rules.terms import Premium
from apps.notes.rules.terms_text import restore_terms
from apps.otc import tasks
from apps.otc.models import QuoteRequest, Ticket, Trade
from apps.otc.queries.trades import describe_trade
from apps.otc.services import quotes, requests, tickets
from tests.market import M, key
from tests.servicing.notes import issue

FRIDAY = date(2027, 4, 16)
CALLABLE = {"call_premiums": (Premium(date(2027, 4, 8), Decimal(0)),), "call_notice_days": 2}


class Counter:
    def __init__(self, office, **terms):
        self.office, self.market = office, office.market
        self.note = issue(office, **terms)
        self.symbol = self.note.security.symbol
        for user in (self.market.investor, self.market.outsider):
            office.give(user, 100 * M)
        office.go(FRIDAY, 10)

    def work(self):
        for _round in range(2):
            tasks.expire()
            self.office.work(1)
            tasks.sweep()

    def go(self, *moment):
        self.office.go(*moment)
        self.work()

    def propose(self, by=None, to=None, rate="7.25", side="sell", titles=1000, given="yield", **more):
        by, to = by or self.market.alfa, to or self.market.investor
        more = {name: Decimal(value) if isinstance(value, str) else value for name, value in more.items()}
        named = {"security_id": self.note.pk, "counterparty_id": to.organisation_id}
        proposal = tickets.Proposal(side=side, titles=titles, given=given, figure=Decimal(rate), **named, **more)
        return Ticket.objects.get(id=tickets.propose_ticket(by=by, proposal=proposal, key=key()))

    def confirm(self, ticket, by=None, **more):
        trade_id = tickets.confirm_ticket(by=by or self.market.investor, ticket=ticket, key=key(), **more)
        return Trade.objects.get(id=trade_id)

    def trade(self, by=None, to=None, **terms):
        return self.confirm(self.propose(by, to, **terms), to)

    def ask(self, *dealers, by=None, side="sell", titles=1000, minutes=5, **more):
        by = by or self.market.alfa
        for dealer in dealers:
            requests.set_consent(by=dealer, asker_id=by.organisation_id, is_given=True)
        ids = tuple(dealer.organisation_id for dealer in dealers)
        terms = {"side": side, "titles": titles, "dealer_ids": ids, "minutes": minutes}
        inquiry = requests.Inquiry(security_id=self.note.pk, **terms, **more)
        return QuoteRequest.objects.get(id=requests.open_request(by=by, inquiry=inquiry, key=key()))

    def quote(self, request, by, rate, again=None):
        offer = quotes.Offer(given="yield", figure=Decimal(rate), rate_again=again and Decimal(again))
        return quotes.send_quote(by=by, request=request, offer=offer, key=key())

    def hit(self, request, dealer, version=1, **more):
        named = {"dealer_id": dealer.organisation_id, "version": version}
        return Trade.objects.get(id=quotes.hit_quote(by=request.by, request=request, key=key(), **named, **more))

    def titles(self, user):
        return self.office.held(user).get(self.symbol, 0)

    def cash(self, user):
        return Decimal(self.office.held(user).get("MXN", 0))


def stage(trade):
    trade.refresh_from_db()
    return describe_trade(trade).stage


def copy_note(counter, symbol, **changes):
    """Returns another note like the counter's, of which ALFA holds 1,000 titles."""
    security = Security.objects.create(symbol=symbol, name=symbol, kind="cebur", issuer=counter.note.security.issuer)
    stored = counter.note.stored_terms | changes
    days = {name: getattr(restore_terms(stored), name) for name in ("issue_date", "maturity_date")}
    holder = counter.office.account(counter.market.alfa).id
    ledger.move(symbol, Movement.ISSUE, "", (ledger.outside().id, holder, security.id, 1000))
    return Cebur.objects.create(security=security, stored_terms=stored, **days)
