"""Crosses and the exchange's own commands."""

from apps.exchange.engine import events
from tests.engine.script import Play, check


def test_5_039_a_cross_first_satisfies_better_orders_but_not_equal_ones():
    script = "sell a 100 99.90; sell b 300 99.95 peak=100; sell c 100 100; cross x qty=1000 price=100 member=M"
    trades = "x/a 100@99.9, x/b 100@99.95, x/b 100@99.95, x/b 100@99.95, x/x 600@100"
    check(script, trades=trades, cancelled="x 400", asks="c 100@100", last="100")
    check("buy a 500 101; cross x qty=200 price=100", trades="a/x 200@101", cancelled="x 200", bids="a 300@101")
    check("buy a 100 type=market; cross x qty=300 price=101", trades="a/x 100@101, x/x 200@101", cancelled="x 100")


def test_5_041_a_cross_that_would_leave_a_range_is_invalid_and_triggers_nothing():
    check("cross x qty=100 price=105.01", refused="x:cross_invalid", phase="continuous")
    check("sell a 100 90; cross x qty=100 price=100", refused="x:cross_invalid", asks="a 100@90")


def test_5_028_02_no_cross_in_the_pre_opening_an_auction_or_a_suspension():
    for phase, reason in (("preopen", "not_in_phase"), ("auction", "not_in_phase"), ("suspended", "suspended")):
        check(f"phase {phase}; cross x qty=100 price=100", refused=f"x:{reason}")


def test_5_054_5_056_5_059_the_others_leave_the_book_and_the_price_alone():
    for kind in ("block", "exception", "registration"):
        check(
            f"sell a 100 99; cross x qty=500 price=102 kind={kind}", trades="x/x 500@102", last="100", asks="a 100@99"
        )
    check("cross x qty=500 price=96.99 kind=block within_pct=3", refused="x:too_far")


def test_5_047_08_a_members_midpoint_volume_is_limited_for_the_session():
    play = Play(
        "buy l 1 99; sell h 1 101; buy a 600 type=midpoint member=M; sell b 400 type=midpoint member=N",
        midpoint_session_qty=1000,
    )
    assert (
        play.then("sell c 401 type=midpoint member=M; amend a qty=601").refused == "c:midpoint_limit, a:midpoint_limit"
    )
    assert play.then("amend a qty=600; buy d 600 type=midpoint member=N").refused == ""
    assert play.then("phase closed; phase continuous at=1+09:00; buy e 1000 type=midpoint member=M").refused == ""


def test_5_063_5_065_a_called_auction_ends_by_its_timer_unless_it_is_declared_void():
    check("call seconds=60; buy a 100 101; sell b 100 101; tick at=09:01", trades="a/b 100@101", phase="continuous")
    check("call seconds=60; buy a 100 99; void", phase="continuous", bids="a 100@99")
    check("call seconds=60; buy a 100 101; sell b 100 101; void; tick at=09:05", phase="suspended", bids="a 100@101")
    check("void; phase closed; call seconds=5", refused="None:no_auction, None:not_trading")


def test_5_074_the_exchange_cancels_even_what_is_preassigned():
    script = "phase auction; buy a 100 101 member=M; sell b 100 101 member=N; sell c 5 type=at_close member=M"
    check(f"{script}; cancel a; purge member=M", refused="a:preassigned", cancelled="a 100, c 5", asks="b 100@101")


def test_5_088_a_bust_restores_the_last_price_unless_a_newer_trade_set_one():
    two = "sell a 100 101; buy b 100 101; sell c 100 104 at=09:05; buy d 100 104"
    bust = "bust number=2 qty=100 price=104 traded_at=2027-01-04T09:05-06:00"
    bust += " sets_price=true as_of=2 last=101 last_number=1"
    assert Play(two).then(bust).last == "101"
    play = Play(f"{two}; sell e 100 103; buy f 100 103").then(f"{bust}; phase closed")
    assert (play.last, play.of(events.Closed)[0].price) == ("103", "102.00")


def test_5_075_another_venues_close_is_taken_unless_it_is_out_of_date():
    carry = "carry price=107 closed_at=2027-01-04T15:00-06:00"
    assert Play(f"phase closed at=15:00; {carry}; phase continuous at=1+09:00").last == "107"
    assert Play(f"phase closed at=15:00; phase continuous at=1+09:00; {carry}").last == "107"
    assert Play(f"phase closed at=15:00; adjust split old=1 new=2; {carry}; phase continuous at=1+09:00").last == "50"
    assert (
        Play(f"phase closed at=15:00; phase continuous at=1+09:00; phase closed; {carry}; phase continuous").last
        == "100"
    )


def test_a_delisted_instrument_takes_nothing_more_and_no_schedule_reopens_it():
    play = Play("buy a 100 99; delist; session closed; session continuous; resume; buy b 100 99")
    assert (play.cancelled, play.refused) == ("a 100", "None:delisted, b:delisted")
