"""The midpoint on a CEBUR's tick, where it can fall between two prices."""

from decimal import Decimal
from random import Random

import pytest

from apps.exchange.engine import events
from tests.engine.script import Play, check

CEBUR = {"reference": "99.5", "tick": "0.0001", "small_tick": "0.0001"}
ADJACENT = "buy l 100 99.5003; sell h 100 99.5004"
WIDER = "buy l 100 99.5003; sell h 100 99.5006"
BUY, SELL = "buy b 10 type=midpoint", "sell s 10 type=midpoint"


def test_nothing_trades_between_adjacent_ticks_until_the_spread_opens():
    play = check(f"{ADJACENT}; {SELL}; {BUY}", given=CEBUR)
    assert play.then("amend h price=99.5005").trades == "b/s 10@99.5004"


def test_a_half_goes_to_the_order_that_rested_first():
    check(f"{WIDER}; {SELL}; {BUY}", given=CEBUR, trades="b/s 10@99.5005")
    check(f"{WIDER}; {BUY}; {SELL}", given=CEBUR, trades="b/s 10@99.5004")
    check(f"{BUY}; sell s 99 type=midpoint; {WIDER}", given=CEBUR, trades="b/s 10@99.5004")


def test_a_protection_is_held_against_the_rounded_price():
    check(f"{WIDER}; {SELL}; {BUY} price=99.5004", given=CEBUR)
    check(f"{WIDER}; {BUY} price=99.5004; {SELL}", given=CEBUR, trades="b/s 10@99.5004")


@pytest.mark.parametrize("seed", range(5))
def test_every_midpoint_trade_is_strictly_inside_the_spread_and_no_worse_for_the_resting_order(seed):
    random, tick = Random(seed), Decimal("0.0001")
    for _case in range(100):
        bid = Decimal("99.5") + tick * random.randint(-50, 50)
        ask = bid + tick * random.randint(1, 6)
        first, second = random.sample([BUY, SELL], 2)
        trades = Play(f"buy l 100 {bid}; sell h 100 {ask}; {first}; {second}", **CEBUR).of(events.Trade)
        assert len(trades) == (ask - bid > tick)
        for trade in trades:
            price = Decimal(trade.price)
            gain = (bid + ask) / 2 - price if first == BUY else price - (bid + ask) / 2
            assert bid < price < ask and 0 <= gain <= tick / 2


def test_a_snapshot_of_the_first_version_keeps_its_rule_until_the_journal_upgrades_it():
    play = Play(ADJACENT, **CEBUR)
    play.send({"cmd": "restore", "snapshot": play.engine.snapshot() | {"version": 1}})
    assert play.then(f"{SELL}; {BUY}").trades == "b/s 10@99.5004"
    assert play.then("upgrade version=2; sell t 10 type=midpoint; buy c 10 type=midpoint").trades == ""
    assert play.then("upgrade version=1; upgrade version=9").refused == "None:malformed, None:malformed"
