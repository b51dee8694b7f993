"""Real connections at once. Where the order matters, a held lock forces it."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import timedelta
from decimal import Decimal

from django.db import connection, transaction

from apps.awards.models import Award, Result
from apps.awards.rules import verification
from apps.awards.rules.clients import Part
from apps.awards.services.clients import assign
from apps.bids.models import Bid, FirmLimits, HeldSet
from apps.bids.queries import seats
from apps.bids.services import holds, intake
from apps.convocatorias.services import window
from apps.convocatorias.services.locks import lock
from apps.core import sandbox
from scripts.server import eventually
from tests.auction.test_extensions import LATER, agree, ask
from tests.clientele import correct, register
from tests.market import M, draft
from tests.races import attempt
from tests.records import record_for


def waiting():
    with connection.cursor() as cursor:
        cursor.execute("SELECT count(DISTINCT pid) FROM pg_locks WHERE NOT granted")
        return cursor.fetchone()[0]


@contextmanager
def queued_behind(auctions, *actions):
    """Starts each action while the auctions are locked, and lets them all go at the end of the block."""
    outcomes = []
    with ThreadPoolExecutor(len(actions)) as pool:
        with transaction.atomic():
            for auction in auctions:
                lock(auction.id)
            futures = [pool.submit(attempt, action) for action in actions]
            eventually(lambda: waiting() == len(actions))
            yield outcomes
        outcomes += [future.result() for future in futures]


def test_a_bid_that_waits_for_the_lock_past_the_close_is_late(shared_market):
    market, auction = shared_market, shared_market.open()
    with queued_behind([auction], lambda: market.bid(market.alfa, auction, draft(M))) as outcomes:
        sandbox.travel_to(auction.closes_at)
    assert outcomes == ["auction_closed"] and not Bid.objects.exists()


def test_two_bids_that_each_fit_a_line_cannot_both_get_in_even_in_two_auctions(shared_market):
    market = shared_market
    auctions = [market.publish(), market.open()]
    market.line(market.investor, 100 * M)
    bids = [lambda one=one: market.bid(market.investor, one, draft(60 * M)) for one in auctions]
    with queued_behind(auctions, *bids) as outcomes:
        pass
    assert outcomes.count("credit_exceeded") == Bid.objects.count() == 1


def test_twins_in_flight_make_one_bid_and_skip_no_folio(shared_market):
    market, auction = shared_market, shared_market.open()
    with queued_behind([auction], *[lambda: market.bid(market.alfa, auction, draft(M), key="k")] * 4) as outcomes:
        pass
    assert all(outcome == outcomes[0] for outcome in outcomes)
    assert market.bid(market.beta, auction, draft(M))["bids"][0]["folio"] == 2


def test_two_decisions_at_once_make_one_result(shared_market):
    market, auction = shared_market, shared_market.open()
    market.bid(market.alfa, auction, draft(100 * M))
    version = market.version(market.close(auction))
    decisions = [lambda amount=amount: market.decide(auction, amount, version=version) for amount in (50 * M, 70 * M)]
    with queued_behind([auction], *decisions) as outcomes:
        pass
    assert outcomes.count("auction_over") == 1 and Award.objects.get().amount == Result.objects.get().amount


def test_two_workers_close_an_auction_once(shared_market):
    market, auction = shared_market, shared_market.open()
    sandbox.travel_to(auction.closes_at)
    with queued_behind([auction], window.sweep, window.sweep):
        pass
    assert market.notices(market.issuer) == ["closed"]


def test_two_convocatorias_cannot_both_take_a_programmes_last_room(shared_market):
    drafts = [shared_market.draft(maximum=Decimal(600 * M)) for _turn in range(2)]
    with queued_behind(drafts, *[lambda one=one: shared_market.publish(one) for one in drafts]) as outcomes:
        pass
    assert outcomes.count("programme_exceeded") == 1


def test_a_rush_across_the_close_leaves_no_gap_no_late_bid_and_loses_nothing(shared_market):
    market, auction, stop = shared_market, shared_market.open(), threading.Event()

    def keep_bidding(user):
        receipts = []
        while not stop.is_set():
            if (answer := attempt(market.bid, user, auction, draft(10_000), draft(10_000, "7.10"))) == "auction_closed":
                break
            receipts.append(answer)
        return receipts

    with ThreadPoolExecutor(6) as pool:
        futures = [pool.submit(keep_bidding, user) for user in (market.alfa, market.beta, market.lead_bidder) * 2]
        try:
            eventually(lambda: Bid.objects.count() > 40)
            sandbox.travel_to(auction.closes_at - timedelta(seconds=0.5))
            # The issuer decides the moment that it is allowed to, with bids still in flight.
            eventually(lambda: isinstance(attempt(market.decide, auction, 150 * M), Result))
        finally:
            stop.set()
    receipts = [receipt for future in futures for receipt in future.result()]
    acknowledged = sorted(bid["folio"] for receipt in receipts for bid in receipt["bids"])
    assert acknowledged == list(range(1, Bid.objects.count() + 1))
    assert sorted(Award.objects.values_list("bid__folio", flat=True)) == acknowledged
    assert not Bid.objects.filter(received_at__gte=auction.closes_at).exists()
    assert verification.holds(verification.verify(record_for(market.issuer, auction), receipt=receipts[-1]))


def test_of_two_corrections_from_one_form_only_one_stands(shared_market):
    market, auction = shared_market, shared_market.open()
    market.bid(market.alfa, auction, draft(100 * M, client="Fondo"))
    market.decide(market.close(auction))
    entries = [register(market.alfa, name) for name in ("Uno", "Dos")]
    corrections = [lambda one=one: correct(market.alfa, auction, 1, one, version=0) for one in entries]
    with queued_behind([auction], *corrections) as outcomes:
        pass
    assert outcomes.count("changed_meanwhile") == auction.corrections.count() == 1


def test_a_split_and_a_correction_cannot_both_give_away_the_same_titles(shared_market):
    market, auction = shared_market, shared_market.open()
    market.bid(market.alfa, auction, draft(60 * M), draft(40 * M))
    market.decide(market.close(auction))
    entry = register(market.alfa, "Uno")
    with queued_behind(
        [auction],
        lambda: correct(market.alfa, auction, 1, entry),
        lambda: assign(by=market.alfa, auction=auction, parts=[Part("Dos", Decimal(100 * M))], key="split"),
    ) as outcomes:
        pass
    assert len({"already_split", "totals_differ"}.intersection(outcomes)) == 1


def test_an_agreement_that_waits_for_the_lock_past_the_close_does_not_reopen_the_window(shared_market):
    market, auction = shared_market, shared_market.open()
    asked = ask(market, auction)
    actions = (lambda: agree(market, auction, asked), lambda: market.bid(market.alfa, auction, draft(M)))
    with queued_behind([auction], *actions) as outcomes:
        sandbox.travel_to(auction.closes_at)
    assert outcomes == ["window_closed", "auction_closed"] and not auction.extensions.exists()


def test_what_waits_behind_an_agreement_that_commits_after_the_old_close_finds_the_window_open(shared_market):
    market, auction = shared_market, shared_market.open()
    asked = ask(market, auction)
    FirmLimits.objects.create(organisation=market.beta.organisation, release_above=M)
    seat = seats.own_seat(market.beta, auction.id)
    intake.submit(by=market.beta, seat=seat, code=seat.code, drafts=[draft(2 * M)], key="held")
    actions = (lambda: market.bid(market.alfa, auction, draft(M)), window.sweep, holds.sweep)
    with ThreadPoolExecutor(len(actions)) as pool:
        with transaction.atomic():
            agree(market, auction, asked)
            pool.submit(attempt, sandbox.travel_to, auction.closes_at).result()
            futures = [pool.submit(attempt, action) for action in actions]
            eventually(lambda: waiting() == len(actions))
        receipt, *_sweeps = [future.result() for future in futures]
    auction.refresh_from_db()
    assert (auction.state, auction.closes_at, receipt["bids"][0]["folio"]) == ("open", LATER, 1)
    assert HeldSet.objects.get().state == "awaiting_release"
