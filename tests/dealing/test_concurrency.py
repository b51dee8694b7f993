"""Limits, releases and the pad, under real concurrent connections."""

import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest
from django.db import connection, transaction

from apps.bids.models import Bid, HeldSet
from apps.bids.queries import seats
from apps.bids.rules.guards import UNCONFIRMED
from apps.bids.services import holds, intake
from apps.bids.services.release import release
from apps.clients.models import ClientLimit
from apps.convocatorias.services.locks import lock
from apps.dealing.services.entry import add_order, discard_order
from apps.dealing.services.sending import Consent, send_orders
from tests.dealing.firm import colleague, head_of, limit, register
from tests.dealing.test_limits import phone
from tests.market import M, draft, key
from tests.races import attempt, together


@pytest.fixture
def market(shared_market):
    return shared_market


def put(user, auction, amount=10 * M, client=""):
    return add_order(by=user, auction=auction, draft=draft(amount, client=client), caller="", called_at=None).id


def send(user, *order_ids, request_key=None):
    consent = Consent(dict.fromkeys(order_ids), {}, UNCONFIRMED)
    return send_orders(by=user, consent=consent, origin=intake.BY_API, key=request_key or key())


def wait_for_blocked(count):
    with connection.cursor() as cursor:
        while True:
            cursor.execute("SELECT count(*) FROM pg_locks WHERE NOT granted")
            if cursor.fetchone()[0] >= count:
                return
            time.sleep(0.01)


@pytest.mark.parametrize("name", ["per_day", "per_issuer", "client"])
def test_a_limit_holds_across_auctions_users_and_channels(market, name):
    auctions = [market.publish(), market.publish(), market.open()]
    other = colleague(market.alfa, "other", "view", "enter")
    client = register(market.alfa, "Fondo Uno")
    if name == "client":
        ClientLimit.objects.create(client=client, amount=35 * M)
    else:
        limit(market.alfa, **{name: 35 * M})
    bid = draft(10 * M, client="Fondo Uno")
    tries = []
    for auction in auctions:
        tries.append(partial(market.bid, market.alfa, auction, bid))
        tries.append(partial(phone, market, auction, bid))
        tries.append(partial(send, other, put(other, auction, client="Fondo Uno")))
    assert set(together(*tries)) <= {"done", "limit_exceeded"}
    assert Bid.objects.count() == 3


def test_a_users_limit_holds_across_auctions(market):
    auctions = [market.publish(), market.publish(), market.open()]
    limit(market.alfa, per_user_day=25 * M)
    outcomes = together(*(partial(market.bid, market.alfa, auction, draft(10 * M)) for auction in auctions * 2))
    assert sorted(outcomes) == ["done"] * 2 + ["limit_exceeded"] * 4


def test_the_first_limits_wait_for_a_bid_that_found_none(market):
    auction = market.open()
    head_of(market.alfa)
    with ThreadPoolExecutor(2) as pool, transaction.atomic():
        lock(auction.id)
        bidding = pool.submit(attempt, market.bid, market.alfa, auction, draft(10 * M))
        wait_for_blocked(1)
        setting = pool.submit(attempt, limit, market.alfa, per_day=10 * M)
        wait_for_blocked(2)
    assert bidding.result()["bids"][0]["folio"] == 1 and setting.result().per_day == 10 * M
    assert attempt(market.bid, market.alfa, auction, draft(M)) == "limit_exceeded"


def test_two_releases_and_a_decline_give_one_outcome(market):
    limit(market.alfa, release_above=M)
    auction = market.open()
    releasers = [head_of(market.alfa), colleague(market.alfa, "releaser", "view", "release")]
    seat = seats.own_seat(market.alfa, auction.id)
    for _round in range(5):
        sent = intake.submit(by=market.alfa, seat=seat, code=seat.code, drafts=[draft(10 * M)], key=key())
        held = HeldSet.objects.get(id=sent.id)
        releases = [partial(release, by=user, held=held) for user in releasers]
        outcomes = together(*releases, partial(holds.decline, by=market.alfa, held=held))
        held.refresh_from_db()
        assert (held.state, outcomes, Bid.objects.filter(submission=held.id).count()) in [
            ("released", ["done", "done", "set_released"], 1),
            ("declined", ["set_declined", "set_declined", "done"], 0),
        ]


def test_colleagues_and_retries_send_each_order_once(market):
    auctions = [market.publish(), market.open()]
    other = colleague(market.alfa, "other", "view", "enter")
    ids = [put(market.alfa, auction) for auction in auctions * 2]
    twin = partial(send, market.alfa, *ids, request_key="k")
    assert together(twin, twin, partial(send, other, *ids), partial(send, other, *ids)) == ["done"] * 4
    assert sorted(Bid.objects.values_list("auction", "folio")) == [
        (one.id, folio) for one in auctions for folio in (1, 2)
    ]


def test_an_order_is_either_discarded_or_sent(market):
    auction = market.open()
    for _round in range(5):
        order_id, before = put(market.alfa, auction), Bid.objects.count()
        outcomes = together(
            partial(send, market.alfa, order_id), partial(discard_order, by=market.alfa, order_id=order_id)
        )
        assert (outcomes[1], Bid.objects.count() - before) in [("done", 0), ("changed_meanwhile", 1)]
