"""Each test names the article of the rulebook, or the part of the broker's handbook, that it holds."""

import pytest

from apps.exchange.engine import events
from apps.exchange.engine.reasons import REFUSALS
from tests.engine.script import Play, check

SPREAD = "buy b 100 99.99; sell s 100 100.02; "


def test_5_013_ticks_and_lots():
    check("buy a 10 0.995; buy b 10 1.005; buy c 10 1.01", refused="b:off_tick", given={"reference": "1"})
    check("buy a 150 99; buy b 200 99; buy c 0 99", refused="a:qty_invalid, c:qty_invalid", given={"lot": 100})
    check("buy a 1 99.9876", bids="a 1@99.9876", given={"tick": "0.0001", "small_tick": "0.0001"})


@pytest.mark.parametrize(
    ("reference", "qty", "sets"), [(199, 99, False), (199, 100, True), (200, 5, True), (200, 4, False)]
)
def test_5_013_the_volume_that_sets_a_price(reference, qty, sets):
    play = Play(f"sell a {qty} {reference + 1}; buy b {qty} {reference + 1}", reference=reference)
    assert play.last == str(reference + sets)


def test_5_029_I_market_orders_rest_first_and_meet_at_the_last_price():
    check(
        "buy a 100 99; buy m 300 type=market; sell x 100 type=market; sell y 100 101",
        trades="m/x 100@100, m/y 100@101",
        bids="m 100@market, a 100@99",
    )
    check(
        "sell a 100 101; sell b 100 102; buy m 300 type=market tif=ioc",
        trades="m/a 100@101, m/b 100@102",
        cancelled="m 100",
    )


def test_5_029_II_the_default_protection_is_three_percent():
    check("sell a 100 103; sell b 100 103.01; buy p 200 type=market_protected", trades="p/a 100@103", bids="p 100@103")


def test_handbook_XII_a_protected_order_shows_its_price_only_while_it_must():
    play = check("buy a 100 100; buy p 100 101 type=market_protected", bids="p 100@market, a 100@100")
    assert (play.then("sell s 100 101.50").trades, play.bids) == ("", "p 100@101, a 100@100")
    assert play.then("cancel s").bids == "p 100@market, a 100@100"
    assert play.then("buy b 100 102").bids == "b 100@102, p 100@101, a 100@100"
    assert play.then("cancel b; sell x 100 100.70").trades == "p/x 100@100.7"


def test_5_029_III_market_to_limit():
    check("buy x 100 type=market_to_limit", refused="x:no_opposite")
    check("buy a 100 99; buy b 100 98; sell x 300 type=market_to_limit", trades="a/x 100@99", asks="x 200@99")


def test_5_029_VIII_a_best_limit_order_takes_a_new_folio_only_to_improve():
    play = check(
        "buy p 100 99 type=best_limit limit=99.50; buy a 100 99; buy b 100 99.30",
        bids="p 100@99.31, b 100@99.3, a 100@99",
    )
    assert [event.folio for event in play.of(events.Moved)] == [3, 5]
    assert [(event.folio, event.price) for event in play.then("cancel b; cancel a").of(events.Moved)] == [
        (5, "99.01"),
        (5, "99.00"),
    ]


def test_5_029_VIII_best_limit_orders_do_not_outbid_each_other():
    both = "sell p 100 102 type=best_limit limit=100; sell q 100 102 type=best_limit limit=100; "
    check(both + "sell a 100 101", asks="p 100@100.99, q 100@100.99, a 100@101")


def test_5_029_VIII_active_passive_and_opposite():
    mpl = "buy p 100 99 type=best_limit limit=100 mode="
    check(mpl + "active; sell s 40 99.90", trades="p/s 40@99.9", bids="p 60@99")
    check("sell s 100 99.50; buy a 100 99.49; " + mpl + "passive", bids="a 100@99.49, p 100@99.49")
    check("sell s 100 98; " + mpl + "passive", bids="p 100@97.99")
    check(mpl + "opposite; sell s 100 99.80; sell t 100 101; cancel s", bids="p 100@100")
    check(
        "buy a 100 0.999; buy p 100 0.99 type=best_limit limit=1.05; buy b 100 1",
        bids="p 100@1.01, b 100@1, a 100@0.999",
        given={"reference": "1"},
    )


def test_5_029_01_I_a_timed_order_expires_but_outlives_its_time_in_an_auction():
    check("buy a 100 100 until=09:30; sell x 100 100 at=09:30", cancelled="a 100", asks="x 100@100")
    play = check("buy a 300 100 until=09:30; phase auction; sell x 100 100 at=09:45", bids="a 300@100")
    assert (play.then("phase continuous").trades, play.cancelled) == ("a/x 100@100", "a 200")


def test_5_029_01_II_icebergs():
    check("sell a 8000 100; buy i 50000 100 peak=10000", trades="i/a 8000@100", bids="i 2000+40000@100")
    check(
        "sell i 1000 100 peak=400; sell b 100 100; buy x 600 100",
        trades="x/i 400@100, x/b 100@100, x/i 100@100",
        asks="i 300+200@100",
    )
    check("buy i 2000 99 peak=99; buy j 2000 99 peak=100; amend j qty=2100", refused="i:peak_invalid, j:peak_invalid")


def test_handbook_XII_fill_or_kill():
    check("sell a 100 100; sell b 100 101; buy x 200 100.50 tif=fok", cancelled="x 200", asks="a 100@100, b 100@101")
    check("sell a 100 100; sell b 100 106; buy x 200 106 tif=fok", cancelled="x 200", phase="continuous")


@pytest.mark.parametrize(
    ("change", "first"),
    [
        ("qty=50", "a"),
        ("qty=100", "a"),
        ("price=101.00", "a"),
        ("qty=101", "b"),
        ("until=12:00", "b"),
        ("short=true", "b"),
    ],
)
def test_5_032_what_loses_an_order_its_place(change, first):
    check(f"sell a 100 101; sell b 100 101; amend a {change}; buy x 10 101", trades=f"x/{first} 10@101")


def test_5_032_an_amendment_applies_to_the_remainder_and_a_refused_one_changes_nothing():
    check(
        "sell a 500 101; buy x 200 101; amend a qty=250; amend a qty=9 price=100.005",
        trades="x/a 200@101",
        refused="a:off_tick",
        asks="a 250@101",
    )


def test_5_032_validity_of_several_days():
    play = check(
        "buy a 100 99 until=2+15:00; buy d 100 99; phase closed at=15:00; phase preopen at=1+08:00",
        cancelled="d 100",
        bids="a 100@99",
    )
    assert play.then("phase continuous; tick at=2+15:00").cancelled == "a 100"
    check(
        "buy a 100 99 until=08:00; buy b 100 99 until=9+09:00",
        refused="a:until_invalid, b:until_invalid",
        given={"longest_days": 8},
    )


def test_5_034_and_5_035_price_then_time_at_the_resting_price():
    check(
        "buy a 100 99; buy b 100 100; buy c 100 100; sell x 250 98",
        trades="b/x 100@100, c/x 100@100, a/x 50@99",
        bids="a 50@99",
    )


def test_5_041_01_a_member_that_meets_itself_makes_a_cross():
    play = Play(
        "sell a 100 100 member=M; sell b 100 100 member=N; sell c 100 100; buy x 200 100 member=M; buy y 100 100"
    )
    assert [trade.cross for trade in play.of(events.Trade)] == [True, False, False]


def test_5_047_05_midpoint_priority_is_own_member_then_size_then_time():
    buyers = "buy own 100 type=midpoint member=M; buy first 500 type=midpoint; "
    buyers += "buy second 500 type=midpoint; buy big 900 type=midpoint; "
    check(
        SPREAD + buyers + "sell x 1600 type=midpoint member=M",
        trades="own/x 100@100.005, big/x 900@100.005, first/x 500@100.005, second/x 100@100.005",
        last="100",
    )


def test_handbook_XIV_protection_minimum_and_a_moving_midpoint():
    play = check(
        SPREAD + "buy p 500 100 type=midpoint; sell x 200 type=midpoint; sell big 900 type=midpoint min_qty=600"
    )
    assert play.then("amend s price=100.01").trades == "p/x 200@100"
    assert play.then("amend big min_qty=300").trades == "p/big 300@100"
    check("buy p 100 type=midpoint; sell x 100 type=midpoint; buy b 100 100; sell s 100 112")
    check(
        SPREAD + "buy p 100 type=midpoint; phase suspended; cancel p; cancel b",
        refused="p:suspended",
        cancelled="b 100",
    )


def test_5_048_and_5_049_members_and_instruments_are_enabled_for_short_sales():
    short = "sell {} 100 101 short=true member=M"
    check(
        f"{short.format('a')}; member member=M short_sales=true; {short.format('b')}",
        refused="a:short_not_enabled",
        given={"short_sales": "enabled"},
    )
    check(short.format("a"), refused="a:short_not_listed", given={"short_sales": "none"})
    check("buy a 100 99 short=true; sell b 100 type=market short=true", refused="a:short_buy, b:not_for_type")


def test_5_029_01_III_the_short_sale_price_rule():
    play = check("sell a 100 100 short=true; sell b 200 100.01 short=true", refused="a:short_price")
    assert (
        play.then("buy x 200 100.01; sell c 100 100.01 short=true; sell d 100 100 short=true").refused
        == "d:short_price"
    )
    assert play.then("buy y 100 99; sell z 100 99; sell e 100 99 short=true").refused == "e:short_price"


@pytest.mark.parametrize(("given", "refused"), [({}, "s:short_banned"), ({"short_ban": False}, "")])
def test_5_050_a_fall_through_the_static_range_bans_short_sales_with_exemptions(given, refused):
    fall = "sell r 100 110 short=true; buy a 100 84; sell x 100 84; phase auction; "
    again = "sell s 100 101 short=true; sell h 100 101 short_for=hedge; sell m 100 101 short_for=market_maker"
    play = check(fall + again, refused=refused, cancelled="r 100" if refused else "", given=given)
    assert play.then("phase closed; phase continuous; sell t 100 101 short=true").refused == ""


def test_5_051_an_amendment_names_whose_short_sale_it_is_and_loses_its_place():
    play = Play("sell a 1 101; sell b 1 101 short=true; sell c 1 101; buy d 1 99")
    play.then("amend a short_for=client; amend b short_for=hedge; amend d short_for=own; buy x 3 101")
    assert [(one.sell, one.short) for one in play.of(events.Trade)] == [("c", None), ("a", "client"), ("b", "hedge")]
    assert play.refused == "d:short_buy"


def test_5_051_a_short_sale_is_for_own_account_unless_it_says_otherwise():
    play = Play("sell a 1 101 short=true; sell b 1 101 short_for=client; sell c 1 101; buy x 3 101")
    assert [trade.short for trade in play.of(events.Trade)] == ["own", "client", None]


def test_handbook_X_a_dynamic_short_sale_follows_the_lowest_allowed_price():
    play = check("sell d 500 102 type=dynamic_short limit=98.50", asks="d 500@100.01")
    assert play.then("buy a 100 99; sell x 100 99").asks == "d 500@99.01"
    assert play.then("buy b 100 98; sell y 100 98").asks == "d 500@98.5"
    assert play.then("buy c 100 99").trades == "c/d 100@98.5"


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("buy a 100", "price_required"),
        ("buy a 100 -1", "price_invalid"),
        ("buy a 100 NaN", "price_invalid"),
        ("buy a 100 99 type=market", "not_for_type"),
        ("buy a 100 99 type=stop", "malformed"),
        ("buy a 100 99 tiff=ioc", "malformed"),
        ("buy a 1.5 99", "malformed"),
        ("buy a 100 99 type=best_limit limit=98", "limit_invalid"),
        ("buy a 100 type=midpoint min_qty=101", "min_qty_invalid"),
        ("buy a 100 99 symbol=OTHER", "unknown_symbol"),
        ("buy taken 100 99", "duplicate_id"),
        ("cancel a", "unknown_order"),
    ],
)
def test_5_012_an_invalid_order_is_refused_with_a_code_that_has_a_message(line, reason):
    play = Play("buy taken 1 99; cancel taken").then(line)
    assert [type(event) for event in play.events] == [events.Rejected]
    assert play.events[0].reason == reason and REFUSALS[reason]


def test_handbook_XI_a_resting_market_order_takes_a_passive_mpl_at_its_price():
    check("sell m 100 type=market; buy p 100 99 type=best_limit limit=101 mode=passive", trades="p/m 100@99")


def test_5_028_01_an_mpl_from_an_earlier_day_is_repriced_in_the_pre_opening():
    lasting = "buy p 100 99 type=best_limit limit=101 until=2+12:00; phase closed at=15:00; phase preopen at=1+08:00"
    check(f"{lasting}; amend p price=98", bids="p 100@98")


def test_a_new_tick_cancels_the_lit_orders_that_are_not_on_it():
    play = Play("buy p 100 0.001 type=best_limit limit=0.001; buy a 5 0.01; buy h 5 0.005 type=midpoint", "0.01")
    play.events = play.send({"cmd": "configure", "parameters": {"small_tick": "0.01"}})
    assert (play.cancelled, play.bids) == ("p 100", "a 5@0.01")


def test_a_protection_stays_within_the_highest_price():
    assert Play(protection_pct="100.01").send({"cmd": "book"})[0].reason == "unknown_symbol"
    play = Play("buy m 1 type=market_protected", "1000000000")
    assert play.engine.tape.orders["m"].bound == 10**13


def test_a_member_rests_a_bounded_number_of_orders_that_follow_the_market():
    play = Play(";".join(f"buy h{n} 10 type=midpoint member=A" for n in range(100)))
    more = "buy a 1 99 type=best_limit limit=99 member=A; buy b 1 type=midpoint member=B; buy c 1 99 member=A"
    assert (play.refused, play.then(more).refused) == ("", "a:too_many_floating")
