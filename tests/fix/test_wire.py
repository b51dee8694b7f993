from datetime import UTC, datetime, timedelta
from random import Random

import pytest

from apps.core.refusals import Refusal
from apps.fix.rules import dictionary, snapshots, terms, wire
from apps.fix.rules.dictionary import Reason
from apps.fix.rules.outgoing import Envelope
from apps.fix.rules.session import Session, objection_to
from apps.fix.rules.wire import Framer, Message, Reply, TooLarge
from tests.fix.peer import cancel, fields_of, message, order, raw, replace

AT = datetime(2027, 4, 5, 16, tzinfo=UTC)
SAMPLES = [
    ("A", "98=0|108=30|141=Y|553=trader|554=secret|95=3|96=a\x01b"),
    ("1", "112=ping"),
    ("2", "7=1|16=0"),
    ("4", "43=Y|122=NOW|123=Y|36=9"),
    order("a", more="59=6|432=20270409|111=50|453=1|448=X|447=D|452=1"),
    order("b", 5, price=None, more="40=P|18=R|44=100|7001=99|59=6|126=NOW"),
    replace("c", "a", qty=200),
    cancel("d", "a"),
    ("V", "262=m|263=0|264=1|267=2|269=0|269=1|146=1|55=ACME A"),
]
# The encoder leaves out an empty string, but not something else that prints as one.
NOTHING = Exception()
ODD = [NOTHING, "²", "\x00", "9" * 30, "0", "1", "-1", "Y", "1e5", "NaN", ".", "1.00001", "8=FIX.4.4"]
ODD += ["99991231", "00010101-00:00:00"]


def frames(*chunks):
    framer = Framer()
    return [frame for chunk in chunks for frame in framer.feed(chunk)]


def test_a_known_message_has_the_length_and_checksum_of_the_standard():
    assert wire.encode([(35, "0"), (34, 2), (58, None)]) == b"8=FIX.4.4\x019=10\x0135=0\x0134=2\x0110=166\x01"


def test_messages_are_the_same_however_the_stream_is_split():
    sent = [raw(kind, number, text) for number, (kind, text) in enumerate(SAMPLES, 1)]
    stream = b"".join(sent)
    for size in (1, 2, 7, 100, len(stream)):
        assert [one.raw for one in frames(*(stream[at : at + size] for at in range(0, len(stream), size)))] == sent


@pytest.mark.parametrize(
    "spoil",
    [
        lambda good: good[:-2] + b"x\x01",
        lambda good: good.replace(b"\x019=5", b"\x019=3"),
        lambda good: good.replace(b"\x019=", b"\x019=x"),
        lambda good: b"GET / HTTP/1.1\r\n\r\n",
    ],
)
def test_something_garbled_is_skipped_and_the_next_message_is_read(spoil):
    found = frames(spoil(raw("0", 1)) + raw("0", 2))
    assert found[0] is None and [one[34] for one in found if one] == ["2"]


@pytest.mark.parametrize("data", [b"8=FIX.4.4\x019=8193\x01", b"8=FIX.4.4\x019=5\x01" + b"x" * 20_000])
def test_a_message_that_is_too_large_is_never_buffered(data):
    with pytest.raises(TooLarge):
        frames(data)


def test_a_data_field_may_hold_the_delimiter_and_secrets_are_masked():
    logon = message("A", 1, SAMPLES[0][1])
    assert logon[96] == "a\x01b" and dictionary.fault_in(logon) is None
    assert "553=trader|554=***|95=3|96=***|" in repr(logon)


@pytest.mark.parametrize(
    ("more", "reason", "tag"),
    [
        ("99=101", Reason.NOT_FOR_TYPE, 99),
        ("6000=x", Reason.INVALID_TAG, 6000),
        ("44=101", Reason.REPEATED, 44),
        ("110=1e3", Reason.BAD_FORMAT, 110),
        ("432=20270231", Reason.BAD_FORMAT, 432),
        ("1=a\x00", Reason.BAD_FORMAT, 1),
        ("59=9", Reason.OUT_OF_RANGE, 59),
        ("50=desk", Reason.OUT_OF_ORDER, 50),
        ("453=2|448=X", Reason.GROUP_COUNT, 453),
        ("453=1|447=D|448=X", Reason.GROUP_ORDER, 447),
    ],
)
def test_the_dictionary_names_the_fault_and_its_tag(more, reason, tag):
    kind, text = order("a", more=more)
    assert dictionary.fault_in(message(kind, 2, text)) == (reason, tag)


def mutant(random, number):
    """Half are well framed, so that they reach what lies behind the framer."""
    kind, text = random.choice(SAMPLES)
    fields = [(35, kind), (34, number), *fields_of(f"49=ALFA1|52=NOW|56=UNO|{text}".replace("NOW", wire.time_text(AT)))]
    for _ in range(random.randrange(3)):
        place, (tag, value) = random.randrange(len(fields)), random.choice(fields)
        changes = [[], [(tag, value)], [(fields[place][0], random.choice(ODD))], [(random.randrange(-2, 1000), value)]]
        fields[place : place + 1] = random.choice(changes)
    data = bytearray(wire.encode(fields))
    for _ in range(random.choice([0, 0, 1, 4])):
        place = random.randrange(len(data))
        data[place : place + random.randrange(4)] = random.choice([random.randbytes(3), b"\x01", b"9", b"\x0110=", b""])
    return bytes(data)


def test_seeded_fuzzing_finds_no_crash_and_no_growth():
    random, envelope, seen = Random(44), Envelope("UNO", "ALFA1"), set()
    framer, session = Framer(), Session("ALFA1", "UNO", 1, AT)
    for _ in range(30_000):
        if not session.is_active:
            session = Session("ALFA1", "UNO", 1, AT)
            session.receive(message("A", 1, "98=0|108=30", at=AT), AT)
        try:
            found = list(framer.feed(mutant(random, session.next_in + random.choice([0, 0, 0, 0, 1, -1]))))
        except TooLarge:
            framer, found = Framer(), []
            seen.add("too large")
        assert len(framer._buffer) < 2 * wire.LARGEST_BODY
        for one in filter(None, found):
            objection_to(one, AT)
            session.receive(one, AT)
            while session.has_held_turn:
                session.take_held(AT)
        session.tick(AT + timedelta(seconds=1))
        for step in session.take_steps():
            if isinstance(step, Reply):
                [again] = frames(envelope.frame(step, 1, wire.time_text(AT)))
                seen.add((again.type, again[373]))
            elif isinstance(step, Message) and step.type == "V":
                seen.add(snapshots.objection_to(step) is None)
            elif isinstance(step, Message) and step.type in ("D", "G"):
                try:
                    seen.add(terms.read(step).type)
                except Refusal as refusal:
                    seen.add(refusal.code)
    assert {("3", str(reason.value)) for reason in Reason} | {"too large", "limit", "qty_invalid", True} <= seen
