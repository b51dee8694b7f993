"""The session protocol for one connection: messages and the time go in, and steps come out."""

from datetime import datetime, timedelta
from typing import NamedTuple

from apps.core.refusals import translatable as _
from apps.fix.rules import dictionary, tags
from apps.fix.rules.dictionary import Fault, Reason
from apps.fix.rules.wire import VERSION, Fields, Message, Reply, read_time

CLOCK_TOLERANCE = timedelta(seconds=120)
LOGOUT_WAIT = timedelta(seconds=2)
LONGEST_HEARTBEAT = 300
MOST_HELD = 500
# In heartbeat intervals of silence.
TEST_AFTER = 1.2
DROP_AFTER = 2.4
_ROUTES = {115: 128, 116: 129, 144: 145}
_REVERSED = _ROUTES | {back: out for out, back in _ROUTES.items()}


class Resend(NamedTuple):
    """A `last` of zero means all that follow."""

    first: int
    last: int


class Restart:
    """Outgoing numbers start again from 1."""


# A Message among the steps is for the application.
Step = Reply | Message | Resend | Restart


def objection_to(logon: Message, now: datetime) -> str | None:
    """Why a connection's first message cannot open any session."""
    if logon[tags.BEGIN_STRING] != VERSION or logon.type != tags.LOGON:
        return _("The first message was not a FIX.4.4 Logon.")
    if fault := dictionary.fault_in(logon) or (not logon[tags.MSG_SEQ_NUM] and Fault(Reason.MISSING, tags.MSG_SEQ_NUM)):
        return f"{dictionary.NAMES[fault.reason]}: {fault.tag}."
    return _("SendingTime is more than two minutes from the gateway's clock.") if _is_untimely(logon, now) else None


def reversed_route(message: Message) -> Fields:
    return [(back, message[tag]) for tag, back in _REVERSED.items() if message[tag]]


def _is_untimely(message: Message, now: datetime) -> bool:
    sent = read_time(message[tags.SENDING_TIME])
    return sent is not None and abs(sent - now) > CLOCK_TOLERANCE


class Session:
    """It begins with a Logon that is already proven. `sender` and `target` are as the counterparty writes them."""

    def __init__(self, sender: str, target: str, next_in: int, now: datetime) -> None:
        self.sender = sender
        self.target = target
        self.next_in = next_in
        self.heard_at = self.sent_at = self.asked_at = now
        self.interval = timedelta(0)
        self.is_testing = self.is_closed = False
        self.leaves_at: datetime | None = None
        self.ending = ""
        self._steps: list[Step] = []
        # Messages that came before their turn. None marks one that was acted on at once.
        self._held: dict[int, Message | None] = {}
        self._asked_up_to = 0

    @property
    def is_active(self) -> bool:
        return bool(self.interval) and not (self.leaves_at or self.is_closed)

    @property
    def has_held_turn(self) -> bool:
        return self.is_active and self.next_in in self._held

    @property
    def deadline(self) -> datetime:
        """When `tick` next has something to do."""
        if self.leaves_at:
            return self.leaves_at
        if self.is_testing:
            return self.heard_at + DROP_AFTER * self.interval
        return min(self.sent_at + self.interval, self.heard_at + TEST_AFTER * self.interval)

    def take_steps(self) -> list[Step]:
        steps = self._steps
        self._steps = []
        return steps

    def receive(self, message: Message, now: datetime) -> None:
        if self.is_closed:
            return
        self.heard_at = now
        self.is_testing = False
        number = int(text) if dictionary.is_whole(text := message[tags.MSG_SEQ_NUM]) else None
        if self.leaves_at:
            # Anything else stays uncounted, and is asked for again at the next Logon.
            if message.type == tags.LOGOUT:
                self._count(number)
                self.is_closed = True
        elif message[tags.BEGIN_STRING] != VERSION:
            self.log_out("Incorrect BeginString", now)
        elif number is None:
            self.log_out("MsgSeqNum is missing or is not a number", now)
        elif message[tags.SENDER] not in ("", self.sender) or message[tags.TARGET] not in ("", self.target):
            self._reject_and_leave(message, number, Reason.COMP_ID, now)
        elif _is_untimely(message, now):
            self._reject_and_leave(message, number, Reason.SENDING_TIME, now)
        elif message.type == tags.LOGON and (not self.interval or message[tags.RESET_SEQ_NUM] == "Y"):
            self._log_on(message, number, now)
        elif message.type == tags.LOGOUT:
            self._count(number)
            self._steps.append(Reply(tags.LOGOUT))
            self.close(_("The counterparty logged out"))
        elif message.type == tags.SEQUENCE_RESET and message[tags.GAP_FILL] != "Y":
            if self._is_valid(message, number):
                self._jump(message, number)
        else:
            self._in_sequence(message, number, now)

    def take_held(self, now: datetime) -> None:
        """Only while `has_held_turn`."""
        if (message := self._held.pop(self.next_in)) is None:
            self.next_in += 1
        else:
            self._take(message, self.next_in, now)

    def tick(self, now: datetime) -> None:
        if self.is_closed:
            return
        if self.leaves_at:
            self.is_closed = now >= self.leaves_at
        elif now >= self.heard_at + DROP_AFTER * self.interval:
            self.close(_("The counterparty went silent"))
        elif not self.is_testing:
            if now >= self.heard_at + TEST_AFTER * self.interval:
                self.is_testing = True
                self._steps.append(Reply(tags.TEST_REQUEST, [(tags.TEST_REQ_ID, "TEST")]))
            elif now >= self.sent_at + self.interval and not self._steps:
                self._steps.append(Reply(tags.HEARTBEAT))

    def log_out(self, why: str, now: datetime, *, says_why: bool = True) -> None:
        if not (self.leaves_at or self.is_closed):
            self._steps.append(Reply(tags.LOGOUT, [(tags.TEXT, why if says_why else None)]))
            self.leaves_at = now + LOGOUT_WAIT
            self.ending = why

    def close(self, why: str) -> None:
        self.is_closed = True
        self.ending = self.ending or why

    def _log_on(self, message: Message, number: int, now: datetime) -> None:
        if not self._is_valid(message, number):
            return self.log_out("The Logon is not valid", now)
        if not 1 <= (seconds := int(message[tags.HEART_BT_INT])) <= LONGEST_HEARTBEAT:
            return self.log_out(f"HeartBtInt must be from 1 to {LONGEST_HEARTBEAT}", now)
        if is_reset := message[tags.RESET_SEQ_NUM] == "Y":
            if number != 1:
                return self.log_out("A Logon with ResetSeqNumFlag must have MsgSeqNum 1", now)
            self.next_in = 1
            self._held = {}
            self._asked_up_to = 0
            self._steps.append(Restart())
        if number < self.next_in:
            return self._too_low(number, now)
        self.interval = timedelta(seconds=seconds)
        body = [(tags.ENCRYPT_METHOD, 0), (tags.HEART_BT_INT, seconds), (tags.RESET_SEQ_NUM, "Y" if is_reset else None)]
        self._steps.append(Reply(tags.LOGON, body))
        if not self._count(number):
            self._hold(None, number, now)

    def _in_sequence(self, message: Message, number: int, now: datetime) -> None:
        if number == self.next_in:
            self._held.pop(number, None)
            self._take(message, number, now)
        elif message.type == tags.RESEND_REQUEST:
            # Served out of turn, or two sides that both have a gap would wait for each other.
            if self._is_valid(message, number):
                self._resend(message, number)
            if number > self.next_in:
                self._hold(None, number, now)
        elif number > self.next_in:
            self._hold(message, number, now)
        elif message[tags.POSS_DUP] == "Y":
            self._is_true_duplicate(message, number, now)
        else:
            self._too_low(number, now)

    def _take(self, message: Message, number: int, now: datetime) -> None:
        self.next_in += 1
        self.asked_at = now
        if not self._is_valid(message, number):
            return
        if message[tags.POSS_DUP] == "Y" and not self._is_true_duplicate(message, number, now):
            return
        if message.type == tags.TEST_REQUEST:
            self._steps.append(Reply(tags.HEARTBEAT, [(tags.TEST_REQ_ID, message[tags.TEST_REQ_ID])]))
        elif message.type == tags.RESEND_REQUEST:
            self._resend(message, number)
        elif message.type == tags.SEQUENCE_RESET:
            self._jump(message, number)
        elif message.type == tags.LOGON:
            self.log_out("The session is already logged on", now)
        elif message.type not in (tags.HEARTBEAT, tags.REJECT):
            self._steps.append(message)

    def _hold(self, message: Message | None, number: int, now: datetime) -> None:
        """One that finds no room is in the range that is asked for, so it comes again."""
        if len(self._held) < MOST_HELD:
            self._held[number] = message
        # The answer to a request may itself be lost, so one that brings nothing is made again.
        if self.next_in > self._asked_up_to or now >= self.asked_at + DROP_AFTER * self.interval:
            self._asked_up_to = number - 1
            self.asked_at = now
            self._steps.append(Reply(tags.RESEND_REQUEST, [(tags.BEGIN_SEQ_NO, self.next_in), (tags.END_SEQ_NO, 0)]))

    def _jump(self, message: Message, number: int) -> None:
        if (new := int(message[tags.NEW_SEQ_NO])) < self.next_in:
            return self._reject(message, number, Fault(Reason.OUT_OF_RANGE))
        self.next_in = new
        self._held = {later: held for later, held in self._held.items() if later >= new}

    def _resend(self, message: Message, number: int) -> None:
        first = max(1, int(message[tags.BEGIN_SEQ_NO]))
        last = int(message[tags.END_SEQ_NO])
        if 0 < last < first:
            return self._reject(message, number, Fault(Reason.OUT_OF_RANGE, tags.END_SEQ_NO))
        self._steps.append(Resend(first, last))

    def _is_valid(self, message: Message, number: int) -> bool:
        if fault := dictionary.fault_in(message):
            self._reject(message, number, fault)
        return fault is None

    def _is_true_duplicate(self, message: Message, number: int, now: datetime) -> bool:
        """Rejects it if not. A gap fill stands for no one message, so it needs no original time."""
        if message.type == tags.SEQUENCE_RESET:
            return True
        if (original := read_time(message[tags.ORIG_SENDING_TIME])) is None:
            self._reject(message, number, Fault(Reason.MISSING, tags.ORIG_SENDING_TIME))
            return False
        if original > (read_time(message[tags.SENDING_TIME]) or now):
            self._reject_and_leave(message, number, Reason.SENDING_TIME, now)
            return False
        return True

    def _count(self, number: int | None) -> bool:
        self.next_in += (is_next := number == self.next_in)
        return is_next

    def _too_low(self, number: int, now: datetime) -> None:
        self.log_out(f"MsgSeqNum too low, expecting {self.next_in} but received {number}", now)

    def _reject(self, message: Message, number: int, fault: Fault) -> None:
        body = [
            (tags.REF_SEQ_NUM, number),
            (tags.TEXT, dictionary.NAMES[fault.reason]),
            (tags.REF_TAG_ID, fault.tag),
            (tags.REF_MSG_TYPE, message.type),
            (tags.SESSION_REJECT_REASON, fault.reason.value),
        ]
        self._steps.append(Reply(tags.REJECT, body, reversed_route(message)))

    def _reject_and_leave(self, message: Message, number: int, reason: Reason, now: datetime) -> None:
        self._count(number)
        self._reject(message, number, Fault(reason))
        self.log_out(dictionary.NAMES[reason], now, says_why=False)
