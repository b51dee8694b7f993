"""A venue with one instrument, whose runner the test steps by hand."""

from decimal import Decimal

from django.db import connection

from apps.core import sandbox
from apps.core.calendar import at
from apps.exchange.models import VenueOrder
from apps.exchange.rules.session import Hours
from apps.exchange.rules.tickets import Ticket
from apps.exchange.runner.partition import Partition
from apps.exchange.services import orders, schedule, venues
from tests.market import MONDAY, key


class Floor:
    def __init__(self, market, **runner):
        self.market, by = market, market.operator
        self.venue = venues.save_venue(by=by, code="UNO", name="Bolsa Uno", hours=Hours(), parameters={})
        for trader in (market.trader, market.other_trader):
            venues.set_member(
                by=by, venue=self.venue, organisation=trader.organisation, is_active=True, may_short=False
            )
        self.listing = self.list("ACME A")
        self.runner = self.start(**runner)
        self.runner.step()

    def list(self, symbol, **parameters):
        terms = {
            "symbol": symbol,
            "name": symbol,
            "kind": "equity",
            "reference": Decimal(100),
            "parameters": parameters,
        }
        return venues.list_instrument(by=self.market.operator, venue=self.venue, **terms)

    def start(self, **options):
        return Partition(connection.connection, self.listing.partition_id, **options)

    def send(self, trader, side, qty, price=None, listing=None, **terms):
        ticket = Ticket(side=side, qty=qty, price=price and Decimal(price), **terms)
        return orders.place(by=trader, listing=listing or self.listing, ticket=ticket, key=key())

    def place(self, *arguments, **terms):
        order_id = self.send(*arguments, **terms)
        self.runner.step()
        return VenueOrder.objects.get(id=order_id)

    def at(self, hour, minute=0, day=MONDAY):
        """Moves the clock, and lets the scheduler and the runner catch up. Returns the quote."""
        sandbox.travel_to(at(day, hour, minute))
        schedule.keep_sessions()
        schedule.keep_sessions()
        self.runner.step()
        return self.quote()

    def quote(self, listing=None):
        return self.venue.listings.get(id=(listing or self.listing).id).quote.data
