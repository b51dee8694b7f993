import pytest

from apps.exchange.engine import events
from tests.engine.script import Play, check, plain


def test_5_028_01_the_preopening_takes_changes_and_shows_an_indicative_price():
    play = check("phase preopen; buy a 300 101; sell b 100 99; sell c 100 100; cancel b; amend a qty=100")
    assert play.book.indicative == "100.00"
    assert play.then("phase continuous").trades == "a/c 100@100"


@pytest.mark.parametrize("phase", ["preopen", "auction"])
@pytest.mark.parametrize("kind", ["market", "market_protected", "market_to_limit"])
def test_5_028_02_and_5_060_no_market_order_enters_an_auction(phase, kind):
    check(f"phase {phase}; sell s 100 100; buy m 100 type={kind}", refused="m:not_in_phase")


@pytest.mark.parametrize(
    ("orders", "price"),
    [
        pytest.param("buy a 300 102; buy b 200 100; sell c 200 99; sell d 300 100", "100", id="most volume"),
        pytest.param("buy a 200 102; buy b 100 101; sell c 200 101", "102", id="least surplus"),
        pytest.param("buy a 300 102; sell c 200 99", "102", id="buyers left over"),
        pytest.param("buy a 200 102; sell c 300 99", "99", id="sellers left over"),
        pytest.param("buy a 200 102; sell c 200 99", "99", id="nearest the last price"),
        pytest.param("buy a 200 101; sell c 200 99", "101", id="the higher on a tie"),
        pytest.param("buy a 200 130; sell c 200 130", "130", id="5.064 outside the ranges"),
    ],
)
def test_5_072_the_auction_price(orders, price):
    play = Play(f"phase auction; {orders}; phase continuous")
    assert {plain(trade.price) for trade in play.of(events.Trade)} == {price} == {play.last}


def test_5_072_the_auctions_total_volume_sets_the_price():
    check(
        "phase auction; buy a 60 101; buy b 60 101; sell c 120 101; phase continuous",
        trades="a/c 60@101, b/c 60@101",
        last="101",
    )


def test_5_065_and_5_069_a_void_auction_leaves_its_orders():
    play = check("phase auction; buy a 100 99; sell b 100 101; phase continuous", bids="a 100@99", asks="b 100@101")
    assert play.of(events.Uncrossed)[0].price is None


def test_5_070_an_order_with_preassigned_volume_is_locked():
    check(
        "phase auction; buy a 100 100; buy b 100 100; sell c 50 100; amend a qty=60; cancel c; cancel b",
        refused="a:preassigned, c:preassigned",
        cancelled="b 100",
    )


def test_5_061_VI_the_dynamic_range_is_the_one_that_stood_when_the_order_arrived():
    play = check(
        "sell a 100 105; sell b 100 105.01; buy x 300 106 at=10:00",
        trades="x/a 100@105",
        phase="auction",
        bids="x 200@106",
    )
    assert play.then("tick at=10:01:59").phase == "auction"
    assert (play.then("tick at=10:05").trades, play.phase) == ("x/b 100@106", "continuous")
    assert play.of(events.Trade)[0].at == "2027-01-04T16:02:00+00:00"


def test_5_061_III_a_static_breach_suspends_until_a_supervisor_reopens_by_auction():
    play = check("sell a 100 116; buy x 100 116; buy y 1 100", refused="y:suspended", phase="suspended")
    assert play.then("session closed at=15:00; session preopen at=1+08:00; session continuous").phase == "suspended"
    assert play.then("resume at=1+09:00; sell b 100 116; buy z 100 116").phase == "auction"
    assert play.then("sell c 100 120 at=1+09:02; buy w 100 120").trades == "z/b 100@116, w/c 100@120"


def test_5_005_an_instrument_that_trades_by_auction_only():
    play = check("buy a 100 100; sell b 100 100; tick at=09:29", phase="auction", given={"auction_only": True})
    assert (play.then("tick at=12:10").trades, play.phase) == ("a/b 100@100", "auction")
    assert play.then("buy c 100 99; sell d 100 99; tick at=12:30").trades == "c/d 100@99"


def test_5_046_and_5_047_the_closing_books_trade_in_order_at_their_prices():
    waiting = (
        "buy v 200 type=day_average; sell w 300 type=day_average; buy c 500 type=at_close; sell d 300 type=at_close; "
    )
    waiting += "buy m 100 type=midpoint; sell n 100 type=midpoint; "
    day = "sell a 600 100; buy b 600 100; sell e 100 101 at=14:40; buy f 100 101; "
    day += "sell g 100 101.01; buy h 100 101.01; sell o 5 104; buy p 5 104"
    play = Play(waiting + day).then("phase closed at=15:00")
    assert play.trades == "c/d 300@101.01, v/w 200@100.25, m/n 100@101.01"
    assert play.cancelled == "w 100, c 200"
    assert play.then("buy late 1 100; phase continuous at=1+08:30").refused == "late:market_closed"
    assert play.last == "101.01"


def test_5_011_with_no_recent_trade_the_close_is_the_last_price_or_the_previous_close():
    for script, price in (("", "100.00"), ("buy a 100 102; sell b 100 102", "102.00")):
        assert Play(script).then("phase closed at=15:00").of(events.Closed)[0].price == price


def test_5_045_an_at_close_order_with_a_counterpart_is_locked():
    check(
        "buy a 100 type=at_close; buy b 100 type=at_close; sell c 80 type=at_close; cancel a; cancel b",
        refused="a:preassigned",
        cancelled="b 100",
    )


def test_5_010_and_handbook_IX_the_session_closes_by_the_clock_into_the_after_close_stage():
    play = Play("session continuous closes_at=15:00 ends_at=15:10; buy c 300 type=at_close at=14:39; buy lit 100 100")
    assert (
        play.then("buy late 100 type=at_close at=14:40; sell early 1 type=after_close").refused
        == "late:entry_closed, early:not_in_phase"
    )
    play.then("sell x 100 100 at=15:00; sell y 100 type=after_close")
    assert (play.refused, play.trades, play.cancelled) == ("x:not_in_phase", "c/y 100@100", "lit 100")
    assert (play.then("tick at=15:10").cancelled, play.phase) == ("c 200", "closed")


@pytest.mark.parametrize(
    ("action", "price"),
    [
        ("stock_dividend old=10 new=1", "90.91"),
        ("subscription old=4 new=1 price=80", "96"),
        ("split old=1 new=3", "33.33"),
        ("split old=1 new=800", "0.125"),
        ("reverse_split old=10 new=1", "1000"),
        ("exchange old=2 new=3", "66.67"),
        ("merger old=3 new=2", "150"),
        ("reimbursement price=2.505", "97.5"),
        ("spin_off price=30", "70"),
        ("distribution price=1.25", "98.75"),
    ],
)
def test_5_078_and_5_033_an_adjustment_sets_the_price_and_cancels_every_order(action, price):
    check(f"buy a 100 99; buy c 100 type=at_close; adjust {action}", last=price, cancelled="a 100, c 100")


@pytest.mark.parametrize("action", ["cash_dividend price=5", "subscription old=4 new=1 price=100"])
def test_5_078_what_adjusts_nothing(action):
    check(f"buy a 100 99; adjust {action}", last="100", bids="a 100@99")


def test_5_004_and_5_016_a_new_listing_trades_at_once_from_its_starting_price():
    check("buy a 100 type=market; sell b 100 type=market", trades="a/b 100@42.5", given={"reference": "42.50"})


def test_5_036_after_a_trade_the_remainders_keep_their_priority():
    check("buy a 300 99; buy b 100 99; sell x 100 99", trades="a/x 100@99", bids="a 200@99, b 100@99")


def test_5_044_at_close_orders_rank_by_folio_and_not_by_size():
    orders = "buy a 100 type=at_close; buy b 900 type=at_close; sell x 150 type=at_close"
    check(f"{orders}; phase after_close", trades="a/x 100@100, b/x 50@100")


def test_5_068_and_5_071_an_auction_allots_by_folio_at_one_price():
    orders = "buy a 100 101; buy b 100 101; sell x 150 101"
    check(f"phase auction; {orders}; phase continuous", trades="a/x 100@101, b/x 50@101", bids="b 50@101")
