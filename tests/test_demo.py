from datetime import date, timedelta

import pytest

from apps.allocations.models import Offer
from apps.awards.queries import checklist
from apps.awards.rules import verification
from apps.books.models import Book
from apps.books.queries import books
from apps.convocatorias.models import DECIDED, Auction, State
from apps.core import clock, sandbox
from apps.core.calendar import at
from apps.core.queries import bank_calendar
from apps.custody.models import Cebur, Settlement
from apps.custody.queries import notes
from apps.demo.services import rates, rehearsal, seed, stage
from apps.direct.queries import list_waiting
from apps.exchange.models import Quote
from tests.market import MONDAY
from tests.records import record_for

# The simulated prices follow the hour. At the last, few titles are offered where the brokerage's story buys.
HOURS = {
    "night": at(MONDAY, 0, 20),
    "weekend": at(MONDAY - timedelta(days=2), 23, 30),
    "thin": at(date(2026, 12, 23), 13, 55),
}


@pytest.mark.parametrize("now", HOURS.values(), ids=HOURS)
def test_the_demo_has_every_state_at_any_hour_and_keeps_one_auction_open(db, now):
    sandbox.create()
    sandbox.travel_to(now)
    known = seed.ensure_demo({})
    assert set(Auction.objects.values_list("state", flat=True)) == set(State.values)
    assert Offer.objects.exists()
    assert [shown.stage for shown in list_waiting(stage.user("postor1"), clock.now())] == ["offered"]
    assert Auction.objects.get(cap_percent=35).bids.filter(rate_bp=None).count() == 2
    book = Book.objects.get(id=known["open_book"])
    assert (book.phase(clock.now()), book.tranches.count(), book.revisions.count()) == ("open", 2, 2)
    assert {books.book(stage.user(bidder["username"]), book.id) for bidder in known["bidders"]} == {book}
    assert abs(clock.now() - now) < timedelta(minutes=10)
    for auction in Auction.objects.filter(state__in=DECIDED):
        assert verification.holds(verification.verify(record_for(stage.user("auditor"), auction)))
        assert {duty.status for duty in checklist.duties(auction, clock.now())} == {"done"}
    assert seed.ensure_demo(known) == known
    assert stage.user(known["service_account"]["username"]).is_service and stage.user("bolsa2").link.provider
    assert [webhook.state for webhook in stage.user("postor1").webhooks.all()] == ["paused"]
    quotes = Quote.objects.filter(listing__symbol=known["symbol"]).values_list("data", flat=True)
    assert [(quote["phase"], bool(quote["bids"] and quote["asks"])) for quote in quotes] == [("continuous", True)] * 2

    long_notes = Cebur.objects.filter(security__issuer__code="CAMINO").order_by("issue_date")
    kinds = [(note.terms.currency, note.terms.fixing, note.paid.exists()) for note in long_notes]
    assert kinds == [("MXN", "advance", True), ("UDI", "advance", True), ("MXN", "compounded", True)]
    assert not Settlement.objects.filter(security__note__in=long_notes, status="failed").exists()

    practice = rehearsal.start()
    sandbox.travel_to(practice.closes_at - timedelta(seconds=10))
    rehearsal.simulate()
    rehearsal.simulate()
    assert practice.submissions.count() == rehearsal.VISITS
    assert not Auction.objects.get(id=known["open_auction"]).bids.exists()

    sandbox.travel_to(now + seed.OPEN_FOR - timedelta(minutes=20))
    renewed = seed.ensure_demo(known)
    assert renewed["open_auction"] != known["open_auction"] and renewed["issuer"] == known["issuer"]

    sandbox.travel_to(now + timedelta(days=40))
    rates.keep_current()
    assert [notes.pricing(note.pk, clock.today(), bank_calendar()).obstacle for note in long_notes] == [None] * 3
