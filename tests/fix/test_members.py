"""A member's session, whose turns and whose runner the test steps by hand."""

from decimal import Decimal

import pytest
from django.db import connection

from apps.core.models import AuditEntry
from apps.core.refusals import Conflict
from apps.exchange.engine.core import Engine
from apps.exchange.models import Inbox, Membership, Trade, VenueOrder
from apps.exchange.services import corrections, orders, supervision
from apps.fix.models import Session
from apps.fix.queries import journal
from apps.fix.rules import wire
from apps.fix.services import conversation, logons
from tests.fix.conftest import open_session
from tests.fix.peer import Direct, brief, cancel, now, order, replace
from tests.market import TUESDAY, key

# ExecType, OrdStatus, ClOrdID, OrderQty, CumQty, LeavesQty.
STATE = (150, 39, 11, 38, 14, 151)


def hear(floor, peer, **news):
    floor.runner.step()
    return peer.turns(has_news=True, **news)


def rest(floor, peer, *messages):
    peer.send(*messages)
    return hear(floor, peer)


def sell(floor, qty, price="100"):
    return floor.place(floor.market.other_trader, "sell", qty, price)


def test_an_order_is_acknowledged_accepted_and_filled_at_exact_prices(floor, alfa):
    sell(floor, 100, "100.01"), sell(floor, 200, "100.02")
    [ack] = alfa.send(order("a", qty=300, price="100.10", more="1=HOUSE"))
    row = VenueOrder.objects.get(id=ack[37])
    assert (row.user, row.price, row.is_agency) == (floor.market.trader, Decimal("100.10"), False)
    reports = [ack, *hear(floor, alfa)]
    assert brief(reports, *STATE, 32, 31, 6, 30, 1) == [
        "A A a 300 0 300 - - 0.00 - HOUSE",
        "0 0 a 300 0 300 - - 0.00 - HOUSE",
        "F 1 a 300 100 200 100 100.01 100.01 UNO HOUSE",
        "F 2 a 300 300 0 200 100.02 100.016667 UNO HOUSE",
    ]
    assert len({report[17] for report in reports}) == 4 and hear(floor, alfa, is_rare=True) == []


@pytest.mark.parametrize(
    ("sent", "kept"),
    [
        (order("a", price=None), {"type": "market"}),
        (order("a", price=None, more="40=1|44=101"), {"type": "market_protected", "price": 101}),
        (order("a", price=None, more="40=K|59=3"), {"type": "market_to_limit", "tif": "ioc"}),
        (order("a", more="59=4"), {"tif": "fok"}),
        (order("a", qty="0100.00", more="111=20|15=MXN|100=UNO|21=1"), {"qty": 100, "peak": 20}),
        (order("a", price=None, more="40=P|18=M|110=50"), {"type": "midpoint", "min_qty": 50}),
        (order("a", price=None, more="40=P|18=R|44=99|7001=101|7002=A"), {"limit": 101, "mode": "active"}),
        (order("a", 5, price=None, more="40=P|18=R|44=102|7001=101"), {"type": "dynamic_short"}),
        (order("a", price=None, more="40=P|18=W"), {"type": "day_average"}),
        (order("a", price=None, more="59=7"), {"type": "at_close"}),
        (order("a", price=None, more="59=7|386=1|336=AFTER_CLOSE"), {"type": "after_close"}),
        (order("a", 5, more="528=A"), {"side": "sell", "short_for": "client"}),
        (order("a", 6, more="529=5"), {"short_for": "market_maker"}),
    ],
)
def test_tags_become_the_terms_of_the_screen(alfa, sent, kept):
    [ack] = alfa.send(sent)
    assert VenueOrder.objects.values(*kept).get(id=ack[37]) == kept


def test_mistakes_are_refused_with_their_cause_and_their_neighbours_go_in(floor, alfa):
    given = {"filter_qty": Decimal(1000), "filter_price_pct": Decimal(10)}
    supervision.set_limits(by=floor.market.operator, target=floor.venue, given=given)
    mistakes = {
        "1 unknown_symbol": order("b", symbol="NADA"),
        "6 duplicate_id": order("a"),
        "99 id_too_long": order("x" * 65),
        "13 qty_invalid": order("b", qty="1.5"),
        "99 off_tick": order("b", price="100.005"),
        "99 price_invalid": order("b", price="-1"),
        "99 price_required": order("b", price=None, more="40=2"),
        "3 filter_qty": order("b", qty=1001),
        "3 filter_price": order("b", price="111"),
        "11 unsupported": order("b", more="59=1"),
        "99 until_invalid": order("b", more="59=6|432=99991231"),
    }
    first, *refused, last = alfa.send(order("a"), *mistakes.values(), order("b"))
    assert [f"{one[103]} {one[58].split(':')[0]}" for one in refused] == list(mistakes)
    assert set(brief(refused, 150, 39, 37)) == {"8 8 NONE"} and len({one[17] for one in refused}) == len(refused)
    assert [str(row.id) for row in VenueOrder.objects.order_by("id")] == [first[37], last[37]]


def refuse_buys(member_id, security_id, side):
    if side == "buy":
        raise Conflict("clients_first", "A client is waiting.")


def break_on_buys(member_id, security_id, side):
    if side == "buy":
        connection.cursor().execute("SELECT 1 / 0")


def test_the_checks_on_a_members_own_orders_apply(settings, floor, alfa):
    rest(floor, alfa, order("a", price="99"))
    settings.OWN_ORDER_CHECKS = [f"{__name__}.refuse_buys"]
    answers = alfa.send(order("b"), order("c", 2), replace("d", "a", price="98"), replace("e", "a", qty=50, price="99"))
    waiting = "clients_first: A client is waiting."
    assert brief(answers, 35, 150, 58) == [f"8 8 {waiting}", "8 A -", f"9 - {waiting}", "8 E -"]


def test_a_message_that_raises_is_refused_alone(settings, alfa):
    settings.OWN_ORDER_CHECKS = [f"{__name__}.break_on_buys"]
    answers = alfa.send(order("a", 2), order("b"), order("c", 2))
    assert brief(answers, 35, 11, 379, 380) == ["8 a - -", "j - b 4", "8 c - -"] and VenueOrder.objects.count() == 2


@pytest.mark.parametrize(
    ("change", "code"), [({"is_active": False}, "not_a_member"), ({"is_suspended": True}, "member_suspended")]
)
def test_a_member_without_standing_can_only_cancel(floor, alfa, change, code):
    rest(floor, alfa, order("a"))
    Membership.objects.update(**change)
    refused, pending = alfa.send(order("b"), cancel("c", "a"))
    assert refused[58].startswith(code) and pending[150] == "6"


def test_the_members_rate_is_shared_with_the_screen_and_spares_cancels(floor, alfa):
    with connection.cursor() as cursor:
        # The clock stands still until this test's transaction is rolled back.
        cursor.execute("SELECT cebur_now()")
        frozen = f"SELECT '{cursor.fetchone()[0]}'::timestamptz"
        cursor.execute(f"CREATE OR REPLACE FUNCTION cebur_now() RETURNS timestamptz LANGUAGE sql AS $${frozen}$$")
    Membership.objects.update(messages_per_second=3, messages=0)
    floor.send(floor.market.trader, "buy", 100, "99")
    assert brief(alfa.send(order("a")), 150) == ["A"]
    answers = alfa.send(order("b"), order("c"), cancel("d", "a"))
    assert brief(answers, 150, 103) == ["A -", "8 3", "6 -"] and answers[1][58].startswith("too_fast")


def test_the_engines_refusal_follows_the_acknowledgement(floor, alfa):
    [report] = rest(floor, alfa, order("a", 5, price="101"))
    assert brief([report], *STATE) == ["8 8 a 100 0 0"] and report[58].startswith("short_not_enabled")


def test_a_replace_and_a_cancel_carry_their_chain_of_names_and_are_audited(floor, alfa):
    rest(floor, alfa, order("a"))
    sell(floor, 30)
    assert brief(hear(floor, alfa), *STATE) == ["F 1 a 100 30 70"]
    reports = [*alfa.send(replace("b", "a", qty=200, price="99")), *hear(floor, alfa)]
    reports += [*alfa.send(cancel("c", "b")), *hear(floor, alfa)]
    assert brief(reports, *STATE, 41, 44) == [
        "E E b 100 30 70 a 100.00",
        "5 1 b 200 30 170 a 99.00",
        "6 6 c 200 30 170 b 99.00",
        "4 4 c 200 30 0 b 99.00",
    ]
    assert AuditEntry.objects.filter(actor="trader", action__in=["order_amend_sent", "order_cancel_sent"]).count() == 2


def test_an_order_that_the_engine_priced_can_be_resized_and_given_a_price(floor, alfa):
    sell(floor, 30)
    rest(floor, alfa, order("a", price=None, more="40=K"))
    reports = rest(floor, alfa, replace("b", "a", qty=90, price=None, more="40=K"))
    reports += rest(floor, alfa, replace("c", "b", qty=90, price=None, more="40=K|44=99"))
    assert brief(reports, *STATE, 44) == ["5 1 b 90 30 60 -", "5 1 c 90 30 60 99.00"]


@pytest.mark.parametrize(
    ("traded", "qty", "outcome"),
    [(30, 60, "5 1 b 60 30 30"), (70, 60, "4 4 b 100 70 0"), (30, 200, "5 1 b 200 30 170")],
)
def test_a_new_quantity_counts_a_fill_that_is_on_its_way(floor, alfa, traded, qty, outcome):
    rest(floor, alfa, order("a"))
    floor.send(floor.market.other_trader, "sell", traded, "100")
    reports = rest(floor, alfa, replace("b", "a", qty=qty))
    assert brief(reports, *STATE) == [f"F E a 100 {traded} {100 - traded}", outcome]


def test_a_cancel_that_loses_the_race_is_rejected_after_the_fill(floor, alfa):
    rest(floor, alfa, order("a"))
    floor.send(floor.market.other_trader, "sell", 100, "100")
    assert brief(rest(floor, alfa, cancel("b", "a")), 35, 11, 39, 434, 102) == ["8 a 2 - -", "9 b 2 1 0"]


def test_requests_sent_without_waiting_are_each_answered_in_order(floor, alfa):
    acks = alfa.send(order("a"), replace("b", "a", price="100.005"), replace("c", "a", qty=50), cancel("d", "b"))
    assert brief(acks, 35, 11, 39, 102) == ["8 a A -", "8 b E -", "9 c E 3", "8 d 6 -"]
    assert brief(hear(floor, alfa), 35, 11, 150, 434) == ["8 a 0 -", "9 b - 2", "8 d 4 -"]


def test_requests_that_make_no_sense_are_rejected_at_once(floor, alfa):
    rest(floor, alfa, order("a"), order("gone", more="59=3"))
    answers = alfa.send(
        *(cancel("b", "nothing"), cancel("b", "a", side=2), cancel("a", "a"), cancel("b", "gone")),
        *(replace("b", "a"), replace("b", "a", more="111=10")),
    )
    assert brief(answers, 35, 434, 102) == ["9 1 1", "9 1 1", "9 1 6", "9 1 0", "9 2 99", "9 2 99"]
    assert not Inbox.objects.exists()


def test_a_session_knows_only_its_own_orders(floor, alfa):
    [mine] = rest(floor, alfa, order("a"))
    (rival := Direct(*open_session(floor, "OUT1", floor.market.other_trader))).connect()
    answers = rival.send(("F", f"41=a|37={mine[37]}|11=b|54=1|60=NOW"), ("H", "11=a|54=1"), order("a", 2, qty=40))
    assert brief(answers, 35, 150, 102, 103) == ["9 - 1 -", "8 I - 5", "8 A - -"]
    assert brief(hear(floor, rival), 150, 54) == ["0 2", "F 2"]
    hear(floor, alfa)
    assert brief(alfa.send(("H", "11=a|790=q|54=1")), *STATE, 790) == ["I 1 a 100 40 60 q"]


def test_what_others_do_to_an_order_is_reported_unasked(floor, alfa):
    market, until = floor.market, "59=6|126=20270405-16:30:00"
    first, second, *_ = rest(
        floor, alfa, order("a"), order("b"), order("c", more=until), order("d", more="59=6|432=20270406")
    )
    orders.amend(by=market.trader, order=VenueOrder.objects.get(id=first[37]), changes={"qty": 40}, key=key())
    member = Membership.objects.get(organisation=market.trader.organisation)
    supervision.cancel_orders(
        by=market.operator, member=member, order=VenueOrder.objects.get(id=second[37]), reason="x", key=key()
    )
    floor.runner.step(), floor.at(11), floor.at(18)
    assert brief(hear(floor, alfa), *STATE, 58) == [
        "D 0 a 40 0 40 -",
        "4 4 b 100 0 0 Cancelled by the exchange",
        "C C c 100 0 0 Expired",
        "C C a 40 0 0 Expired",
    ]
    floor.at(10, day=TUESDAY)
    assert brief(alfa.send(order("a"), order("d")), 150, 103) == ["A -", "8 6"]


def test_a_replace_that_lowers_an_order_never_raises_it_after_a_fill_that_it_had_not_heard_of(floor, alfa):
    rest(floor, alfa, order("a", qty=3000))
    sell(floor, 2900)
    alfa.send(replace("b", "a", qty=2000))
    assert brief(hear(floor, alfa), *STATE) == ["F E a 3000 2900 100", "4 4 b 3000 2900 0"]


def test_a_cancelled_trade_is_told_once_and_names_its_fill(floor, alfa):
    rest(floor, alfa, order("a"), order("b"))
    sell(floor, 140)
    fills = hear(floor, alfa)
    corrections.cancel_trades(list(Trade.objects.order_by("id")))
    reports = hear(floor, alfa, is_rare=True)
    assert brief(reports, *STATE, 32) == ["H 4 a 100 0 0 100", "H 0 b 60 0 60 40"]
    assert brief(reports, 19) == brief(fills, 17) and hear(floor, alfa, is_rare=True) == []


def test_an_order_that_the_runner_sets_aside_is_rejected(floor, alfa):
    class Faulty(Engine):
        def apply(self, command):
            assert getattr(command, "qty", 0) != 13
            return super().apply(command)

    floor.runner = floor.start(make_engine=Faulty)
    alfa.send(order("a", qty=13), order("b"))
    reports = hear(floor, alfa, is_rare=True)
    assert brief(reports, 150, 11) == ["0 b", "8 a"] and reports[1][58].startswith("set_aside")


@pytest.mark.parametrize("logon", ["", "141=Y"])
def test_reports_wait_while_it_is_away_however_many_batches_pass(monkeypatch, floor, alfa, logon):
    monkeypatch.setattr(journal, "LONGEST_READ", 2)
    rest(floor, alfa, order("a"))
    alfa.disconnect()
    for _ in range(5):
        sell(floor, 20)
    corrections.cancel_trades([Trade.objects.latest("id")])
    alfa.number *= not logon
    answer, *reports = alfa.connect(logon)
    assert answer[34] == ("1" if logon else "4")
    assert brief(reports, 150, 14) == ["F 20", "F 40", "F 60", "F 80", "F 100", "H 80"]
    alfa.disconnect()
    assert brief(alfa.connect(), 35) == ["A"]


def test_a_resend_comes_in_pages_and_skips_what_has_gone_stale(monkeypatch, alfa):
    monkeypatch.setattr(conversation, "RESENT_AT_A_TIME", 2)
    snapshot = ("V", "262=m|263=0|264=0|267=1|269=0|146=1|55=ACME A")
    first = alfa.send(order("a"), order("b"), ("1", "112=x"), snapshot, order("c"))
    assert brief(first, 35) == ["8", "8", "0", "W", "8"]
    again = alfa.send(("2", "7=1|16=0"))
    assert brief(again, 35, 34, 43, 36) == ["4 1 Y 2", "8 2 Y -", "8 3 Y -", "4 4 Y 6", "8 6 Y -"]
    assert again[-1].fields[9:-1] == first[-1].fields[7:-1]


def test_an_order_sent_again_goes_in_once(alfa):
    alfa.send(order("a"))
    alfa.number -= 1
    assert alfa.send(("D", f"43=Y|122=NOW|{order('a')[1]}"), ("D", f"97=Y|{order('a')[1]}")) == []
    assert VenueOrder.objects.count() == 1


def test_a_turn_that_cannot_commit_keeps_neither_the_number_nor_the_order(alfa):
    with connection.cursor() as cursor:
        cursor.execute("ALTER TABLE fix_message ADD CONSTRAINT disk_full CHECK (type <> '8')")
    with pytest.raises(Exception, match="disk_full"):
        alfa.send(order("a"))
    assert Session.objects.get().next_in == 2 and not VenueOrder.objects.exists() and not Inbox.objects.exists()


def test_a_connection_that_has_lost_its_session_can_do_nothing(floor, alfa):
    stale = alfa.conversation
    alfa.connect()
    stale.backlog.append(wire.parse(alfa.encode(*order("a"))))
    with pytest.raises(conversation.Superseded):
        stale.turn(now())
    logons.hang_up(stale.session, "Late")
    assert Session.objects.get().connected_at and not VenueOrder.objects.exists()


@pytest.mark.parametrize("end", [Direct.disconnect, lambda _peer: logons.sweep(), lambda _peer: None])
def test_cancel_on_disconnect_takes_only_that_sessions_orders_however_it_ends(floor, alfa, end):
    (wary := Direct(*open_session(floor, "ALFA2", cancels_on_disconnect=True))).connect()
    [kept] = rest(floor, alfa, order("a"))
    rest(floor, wary, order("a"))
    wary.send(order("b"))
    alfa.disconnect()
    end(wary)
    reports = [*wary.connect(), *hear(floor, wary)]
    assert brief(reports, 150, 11) == ["- -", "0 b", "4 a", "4 b"]
    assert [str(row.id) for row in VenueOrder.objects.filter(status="open")] == [kept[37]]


def test_a_snapshot_shows_the_visible_book_and_no_more(floor, alfa):
    sell(floor, 100), sell(floor, 70, "101"), sell(floor, 80, "102")
    rest(floor, alfa, order("a"), order("b", qty=1000, price="99", more="111=100"))
    ask = "262=m|263={}|264=1|267=4|269=0|269=1|269=2|269=B|146=1|55={}".format
    book, unknown, stream, other = alfa.send(
        ("V", ask(0, "ACME A")), ("V", ask(0, "NADA")), ("V", ask(1, "ACME A")), ("R",)
    )
    assert (book.all(269), book.all(270)) == (list("012B"), ["99.00", "101.00", "100.00"])
    assert book.all(271) == ["100", "70", "100", "100"]
    assert brief([unknown, stream, other], 35, 281, 380) == ["Y 0 -", "Y 4 -", "j - 3"]
