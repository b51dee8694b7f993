"""The session protocol alone, with no socket, database or clock."""

from datetime import UTC, datetime, timedelta

import pytest

from apps.fix.rules import wire
from apps.fix.rules.outgoing import Envelope
from apps.fix.rules.pace import Pace
from apps.fix.rules.session import MOST_HELD, Resend, Restart, Session, objection_to
from apps.fix.rules.wire import Message, Reply
from tests.fix.peer import brief, message, order

START = datetime(2027, 4, 5, 16, tzinfo=UTC)
ORDER = order("a")[1]


class Talk:
    def __init__(self, next_in=1):
        self.now = START
        self.session = Session("ALFA1", "UNO", next_in, START)

    def say(self, kind, number, text="", **options):
        self.session.receive(message(kind, number, text, **{"at": self.now} | options), self.now)
        while self.session.has_held_turn:
            self.session.take_held(self.now)
        return self.steps()

    def wait(self):
        self.now = self.session.deadline
        self.session.tick(self.now)
        return (self.now - START).total_seconds(), self.steps()

    def steps(self):
        def text(step):
            if isinstance(step, Reply):
                self.session.sent_at = self.now
                return "|".join([step.type, *(f"{tag}={value}" for tag, value in step.body if value is not None)])
            return f"take {step[34]}" if isinstance(step, Message) else "restart" if isinstance(step, Restart) else step

        return [text(step) for step in self.session.take_steps()]


@pytest.fixture
def talk():
    talk = Talk()
    assert talk.say("A", 1, "98=0|108=10") == ["A|98=0|108=10"]
    return talk


@pytest.mark.parametrize(
    ("first", "cause"),
    [
        (message("0", 1, at=START), "not a FIX.4.4 Logon"),
        (message("A", 1, "98=0", at=START), "missing: 108"),
        (message("A", 1, "98=1|108=30", at=START), "for this tag: 98"),
        (message("A", 1, "98=0|108=30", at=START - timedelta(seconds=121)), "SendingTime"),
    ],
)
def test_a_connection_opens_only_with_a_sound_logon(first, cause):
    assert cause in objection_to(first, START)


@pytest.mark.parametrize(
    ("number", "text", "answer"),
    [
        (4, "108=30", "MsgSeqNum too low, expecting 5 but received 4"),
        (5, "108=0", "HeartBtInt must be from 1 to 300"),
        (5, "108=30|141=Y", "A Logon with ResetSeqNumFlag must have MsgSeqNum 1"),
    ],
)
def test_a_proven_logon_that_cannot_be_taken_is_told_why(number, text, answer):
    talk = Talk(next_in=5)
    assert talk.say("A", number, f"98=0|{text}") == [f"5|58={answer}"] and talk.session.next_in == 5


def test_a_logon_may_reset_the_numbers_or_reveal_a_gap():
    assert Talk(next_in=5).say("A", 1, "98=0|108=30|141=Y") == ["restart", "A|98=0|108=30|141=Y"]
    talk = Talk(next_in=5)
    assert talk.say("A", 7, "98=0|108=30") == ["A|98=0|108=30", "2|7=5|16=0"]
    assert talk.say("D", 5, f"43=Y|122=NOW|{ORDER}") == ["take 5"]
    assert talk.say("4", 6, "43=Y|123=Y|36=7") == [] and talk.session.next_in == 8


def test_early_messages_wait_for_one_resend_and_are_taken_once_in_order(talk):
    assert talk.say("D", 3, ORDER) == ["2|7=2|16=0"]
    assert talk.say("D", 4, ORDER) == []
    assert talk.say("D", 2, f"43=Y|122=NOW|{ORDER}") == ["take 2", "take 3", "take 4"]
    assert talk.say("D", 3, f"43=Y|122=NOW|{ORDER}") == []
    assert talk.say("D", 3, ORDER) == ["5|58=MsgSeqNum too low, expecting 5 but received 3"]


def test_a_gap_that_is_never_filled_is_asked_for_again_and_holds_little(talk):
    for number in range(3, 3 + 2 * MOST_HELD):
        talk.say("D", number, ORDER)
    talk.now += timedelta(seconds=24)
    assert talk.say("0", 2000) == ["2|7=2|16=0"]
    assert len(talk.say("4", 2, "123=Y|36=3")) == MOST_HELD


def test_a_resend_request_is_served_even_across_a_gap(talk):
    assert talk.say("2", 5, "7=1|16=0") == [Resend(1, 0), "2|7=2|16=0"]
    assert talk.say("4", 2, "123=Y|36=5") == [] and talk.session.next_in == 6


def test_numbers_never_go_back(talk):
    assert "373=5" in talk.say("4", 0, "36=1")[0]
    assert "373=5" in talk.say("4", 2, "123=Y|36=2")[0] and talk.session.next_in == 3


def test_silence_brings_a_heartbeat_then_a_test_request_then_the_end(talk):
    assert [talk.wait() for _ in range(3)] == [(10, ["0"]), (12, ["1|112=TEST"]), (24, [])]
    assert talk.session.is_closed and talk.session.ending == "The counterparty went silent"


def test_any_answer_to_a_test_request_keeps_the_line(talk):
    talk.wait(), talk.wait()
    assert talk.say("1", 2, "112=hello") == ["0|112=hello"]
    assert talk.wait() == (22, ["0"])


@pytest.mark.parametrize(("wrong", "reason"), [({"sender": "BETA1"}, 9), ({"at": START + timedelta(seconds=121)}, 10)])
def test_a_wrong_name_or_time_ends_the_session_and_later_orders_stay_uncounted(talk, wrong, reason):
    reject, logout = talk.say("D", 2, ORDER, **wrong)
    assert reject.endswith(f"373={reason}") and logout == "5"
    assert talk.say("D", 3, ORDER) == [] and talk.session.next_in == 3
    assert talk.wait() == (2, []) and talk.session.is_closed


def test_a_resend_repeats_reports_with_their_first_time_and_fills_the_gaps():
    envelope, report = Envelope("UNO", "ALFA1"), Reply("8", [(11, "a")])
    kept = [(number, envelope.frame(report, number, "20270405-15:00:00.000")) for number in (3, 4)]
    again = map(wire.parse, envelope.again(kept, 1, 6, "20270405-16:00:00.000"))
    assert brief(again, 35, 34, 43, 122, 36, 11) == [
        "4 1 Y 20270405-16:00:00.000 3 -",
        "8 3 Y 20270405-15:00:00.000 - a",
        "8 4 Y 20270405-15:00:00.000 - a",
        "4 5 Y 20270405-16:00:00.000 7 -",
    ]


def test_the_pace_allows_a_seconds_worth_at_once_and_saves_up_no_more():
    pace = Pace(4)
    assert [pace.wait_for_one(10) for _ in range(6)] == [0, 0, 0, 0, 0.25, 0.5]
    assert [pace.wait_for_one(1000) for _ in range(5)] == [0, 0, 0, 0, 0.25]
