"""Gives replies their numbers, and says again what a counterparty missed."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from apps.fix.rules import tags, wire
from apps.fix.rules.wire import Fields, Reply

# The session's own talk means nothing later, and neither does an old view of the book.
NEVER_RESENT = (
    *(tags.HEARTBEAT, tags.TEST_REQUEST, tags.RESEND_REQUEST, tags.SEQUENCE_RESET, tags.LOGOUT, tags.LOGON),
    tags.SNAPSHOT,
)
# BeginString, BodyLength, and the five that `frame` writes.
_OWN_HEADER = 7


@dataclass(frozen=True)
class Envelope:
    """From the gateway to its counterparty."""

    sender: str
    target: str

    def frame(self, reply: Reply, number: int, time: str) -> bytes:
        header = (
            (tags.MSG_TYPE, reply.type),
            (tags.MSG_SEQ_NUM, number),
            (tags.SENDER, self.sender),
            (tags.SENDING_TIME, time),
            (tags.TARGET, self.target),
        )
        return wire.encode((*header, *reply.header, *reply.body))

    def again(self, kept: Iterable[tuple[int, bytes]], first: int, last: int, time: str) -> Iterator[bytes]:
        """Every number from `first` to `last`: those that are `kept`, in order, and a gap fill for each run between."""
        for number, raw in kept:
            if number > first:
                yield self._gap_fill(first, number, time)
            message = wire.parse(raw)
            assert message is not None, "The gateway wrote it."
            header = _duplicate_of(message[tags.SENDING_TIME])
            yield self.frame(Reply(message.type, message.fields[_OWN_HEADER:-1], header), number, time)
            first = number + 1
        if first <= last:
            yield self._gap_fill(first, last + 1, time)

    def _gap_fill(self, number: int, following: int, time: str) -> bytes:
        body = [(tags.NEW_SEQ_NO, following), (tags.GAP_FILL, "Y")]
        return self.frame(Reply(tags.SEQUENCE_RESET, body, _duplicate_of(time)), number, time)


def _duplicate_of(time: str) -> Fields:
    return [(tags.POSS_DUP, "Y"), (tags.ORIG_SENDING_TIME, time)]
