"""A client's own system. The test runs its turns, the engines and the broker's system by hand."""

from datetime import timedelta

import pytest

from apps.allocations.services import worker
from apps.exchange.models import Trade
from apps.exchange.services import corrections
from apps.fix.queries import stories
from apps.fix.services import sessions
from apps.orders.models import Instruction, Order
from tests.brokerage.house import check_house
from tests.fix import peer
from tests.fix.peer import Direct, brief, cancel

# ExecType, OrdStatus, ClOrdID, OrderQty, CumQty, LeavesQty.
STATE = (150, 39, 11, 38, 14, 151)


def order(*arguments, more="", account="A1", venue="UNO", **terms):
    """It names its venue, as otherwise a draw decides where it rests."""
    return peer.order(*arguments, more=f"1={account}|100={venue}|{more}", **terms)


def replace(*arguments, more="", **terms):
    return peer.replace(*arguments, more=f"1=A1|{more}", **terms)


def connected(house, sender="CLIENT1", **settings):
    (
        client := Direct(*sessions.create_session(by=house.office, user=house.client, sender=sender, **settings))
    ).connect()
    return client


@pytest.fixture
def client(house):
    return connected(house)


def hear(house, client):
    house.run()
    return client.turns(has_news=True)


def test_an_order_is_an_instruction_that_is_routed_to_both_venues(house, client):
    house.rest("sell", 100, "100.01"), house.rest("sell", 200, "100.02", house.twin)
    reports = [*client.send(order("a", qty=400, price="100.02", venue="")), *hear(house, client)]
    assert brief(reports, *STATE, 31, 30, 6, 1) == [
        "0 0 a 400 0 400 - - 0.00 A1",
        "F 1 a 400 100 300 100.01 UNO 100.01 A1",
        "F 1 a 400 300 100 100.02 DOS 100.016667 A1",
    ]
    made = Instruction.objects.get(id=reports[0][37], folio=reports[0][198])
    assert (made.channel, made.route, made.by, made.reference) == ("dma", "book", house.client, "CLIENT1 a")
    assert hear(house, client) == []
    check_house()


def test_the_brokerages_refusals_are_reported_and_keep_their_folio(house, client):
    house.contract("B2")
    mistakes = {
        "15 unknown_account": order("a", account="B2"),
        "1 unknown_symbol": order("a", symbol="NADA"),
        "3 no_buying_power": order("a", qty=20_000),
        "3 no_position": order("a", 2, qty=6000),
        "3 outside_band": order("a", price="120"),
        "99 unknown_venue": order("a", venue="NADA"),
    }
    *refused, bare = client.send(*mistakes.values(), peer.order("a"))
    assert [f"{one[103]} {one[58].split(':')[0]}" for one in refused] == list(mistakes)
    assert "Account (1) is required" in bare[58] and not Order.objects.exists()
    assert Instruction.objects.filter(channel="dma", problems__isnull=False).count() == len(mistakes)


def test_a_replace_is_answered_at_once_and_a_cancel_when_the_venue_lets_go(house, client):
    client.send(order("a", qty=300))
    house.run()
    house.rest("sell", 100, "100")
    assert brief(hear(house, client), *STATE) == ["F 1 a 300 100 200"]
    reports = [*client.send(replace("b", "a", qty=500, price="99"), replace("c", "b", qty=100, price="99"))]
    reports += [*hear(house, client), *client.send(cancel("d", "b")), *hear(house, client)]
    assert brief(reports, 35, *STATE, 41, 44, 102) == [
        "8 5 1 b 500 100 400 a 99.00 -",
        "9 - 1 c - - - b - 0",
        "8 6 6 d 500 100 400 b 99.00 -",
        "8 4 4 d 500 100 0 b 99.00 -",
    ]


def test_a_cancel_that_loses_the_race_is_rejected_after_the_fill(house, client):
    client.send(order("a"))
    house.run()
    house.rest("sell", 100, "100")
    reports = [*client.send(cancel("b", "a")), *hear(house, client)]
    assert brief(reports, 35, 11, 39, 102) == ["8 b 6 -", "8 a 2 -", "9 b 2 0"]


def test_what_happens_by_other_ways_is_reported_unasked_and_other_orders_never(house, client):
    first, second, _third = client.send(order("a"), order("b"), order("c", more="59=3"))
    house.order("buy", 100, "98")
    house.amend(Order.objects.get(pk=first[37]), price="99")
    house.cancel(Order.objects.get(pk=second[37]))
    house.run()
    house.wait(timedelta(days=1))
    assert brief(hear(house, client), 150, 11, 44) == ["4 c 100.00", "D a 99.00", "4 b 100.00", "C a 99.00"]


def test_a_cancelled_trade_is_told_and_a_later_replace_counts_without_it(house, client):
    house.rest("sell", 100, "100")
    client.send(order("a", qty=300))
    [fill] = hear(house, client)
    corrections.cancel_trades([Trade.objects.get()])
    [undone] = hear(house, client)
    assert brief([undone], *STATE, 19) == [f"H 0 a 200 0 200 {fill[17]}"]
    assert brief(client.send(replace("b", "a", qty=250)), *STATE) == ["5 0 b 250 0 250"]
    house.run()
    house.rest("sell", 1000, "100")
    assert brief(hear(house, client), *STATE)[-1] == "F 2 b 250 250 0"


def test_reports_wait_while_it_is_away_and_keep_their_order(monkeypatch, house, client):
    monkeypatch.setattr(stories, "LONGEST_READ", 2)
    [ack] = client.send(order("a", qty=300))
    client.disconnect()
    for change in ({"qty": 400}, {"qty": 500}):
        house.run()
        house.rest("sell", 100, "100")
        worker.process_all_news()
        house.amend(Order.objects.get(pk=ack[37]), **change)
    assert brief(client.connect()[1:], 150, 38, 14) == ["F 300 100", "D 400 100", "F 400 200", "D 500 200"]
    client.disconnect()
    assert brief(client.connect(), 35) == ["A"]


def test_cancel_on_disconnect_leaves_the_clients_other_orders(house):
    client, kept = connected(house, cancels_on_disconnect=True), house.order("buy", 100, "98")
    client.send(order("a"))
    client.disconnect()
    house.run()
    assert brief(client.connect()[1:], 150, 11) == ["4 a"] and house.settled(kept).is_live


def test_a_snapshot_joins_the_books_of_the_brokerages_venues(house, client):
    house.rest("sell", 100, "101"), house.rest("sell", 200, "100.50", house.twin)
    [book] = client.send(("V", "262=m|263=0|264=0|267=1|269=1|146=1|55=ACME A"))
    assert (book.all(270), book.all(271), book.all(275)) == (["100.50", "101.00"], ["200", "100"], ["DOS", "UNO"])
