"""Bytes to messages and back. Text is Latin-1, so every byte has a character and lengths agree."""

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime
from functools import lru_cache
from typing import NamedTuple

from apps.fix.rules import tags

VERSION = "FIX.4.4"
LARGEST_BODY = 8192
SOH = "\x01"

Fields = Sequence[tuple[int, object]]

_START = b"8=FIX"
_HEAD = re.compile(rb"8=FIX[^\x01]{0,10}\x019=([0-9]{1,12})\x01")
_LONGEST_HEAD = 32
_TRAILER = re.compile(rb"\x0110=([^\x01]{0,8})\x01")
_TAG = re.compile(r"-?[0-9]{1,9}")
_USUAL_TAGS = {str(tag): tag for tag in range(1000)}
_TIME = re.compile(r"([0-9]{4})([0-9]{2})([0-9]{2})-([0-9]{2}):([0-9]{2}):([0-5][0-9]|60)(?:\.((?:[0-9]{3}){1,3}))?")
# A data field may hold the delimiter, so the field before it gives its length.
LENGTH_OF = {89: 93, 91: 90, 96: 95, 213: 212, 349: 348, 351: 350, 355: 354}
_SECRETS = frozenset({91, 96, tags.PASSWORD, 925})


class TooLarge(Exception):
    """Where the next message starts can no longer be told."""


class Message:
    """As it arrived: `fields` runs from BeginString to CheckSum."""

    __slots__ = ("fields", "raw", "type", "values")

    def __init__(self, fields: list[tuple[int, str]], raw: bytes) -> None:
        self.fields = fields
        self.raw = raw
        self.type = fields[2][1]
        self.values = dict(fields)

    def __getitem__(self, tag: int) -> str:
        """Empty if it is absent."""
        return self.values.get(tag, "")

    def __repr__(self) -> str:
        return readable(self.without_secrets())

    def all(self, tag: int) -> list[str]:
        return [value for found, value in self.fields if found == tag]

    def without_secrets(self) -> bytes:
        if _SECRETS.isdisjoint(self.values):
            return self.raw
        return "".join(f"{tag}={'***' if tag in _SECRETS else value}{SOH}" for tag, value in self.fields).encode(
            "latin-1"
        )


class Reply(NamedTuple):
    """A message that has no number yet. Fields that are None or empty are left out."""

    type: str
    body: Fields = ()
    header: Fields = ()


class Framer:
    """Cuts a stream into messages, however it was split on the way."""

    def __init__(self) -> None:
        self._buffer = b""

    def feed(self, data: bytes) -> Iterator[Message | None]:
        """None stands for something garbled, which is skipped."""
        buffer = self._buffer + data
        at = 0
        while (start := buffer.find(_START, at)) >= 0:
            if start > at:
                yield None
            at = start
            if not (head := _HEAD.match(buffer, start)):
                if len(buffer) - start < _LONGEST_HEAD:
                    break
                at += len(_START)
                continue
            if (length := int(head[1])) > LARGEST_BODY:
                raise TooLarge
            # With a wrong length, all up to the next CheckSum is one garbled message.
            end = head.end() + length
            if not (trailer := _TRAILER.search(buffer, end - 1, start + 2 * LARGEST_BODY)):
                if len(buffer) - start >= 2 * LARGEST_BODY:
                    raise TooLarge
                break
            at = trailer.end()
            is_whole = trailer.start() == end - 1 and trailer[1] == _checksum(buffer[start:end])
            yield parse(buffer[start:at]) if is_whole else None
        else:
            # The last bytes may be the first of a BeginString.
            if (kept := len(buffer) - len(_START) + 1) > at:
                at = kept
                yield None
        self._buffer = buffer[at:]


def parse(raw: bytes) -> Message | None:
    fields: list[tuple[int, str]] = []
    pieces = iter(raw.decode("latin-1").split(SOH)[:-1])
    for piece in pieces:
        name, equals, value = piece.partition("=")
        if (tag := _USUAL_TAGS.get(name)) is None and _TAG.fullmatch(name):
            tag = int(name)
        if tag is None or not equals:
            return None
        if tag in LENGTH_OF and fields and fields[-1][0] == LENGTH_OF[tag] and _TAG.fullmatch(fields[-1][1]):
            while len(value) < int(fields[-1][1]) and (more := next(pieces, None)) is not None:
                value += SOH + more
        fields.append((tag, value))
    is_framed = [tag for tag, _value in fields[:3] + fields[-1:]] == [8, 9, 35, 10]
    return Message(fields, raw) if is_framed else None


def encode(fields: Iterable[tuple[int, object]]) -> bytes:
    """`fields` start with MsgType."""
    text = "".join([f"{tag}={value}{SOH}" for tag, value in fields if value is not None and value != ""])
    body = text.encode("latin-1", "replace")
    framed = b"8=%b\x019=%d\x01%b" % (VERSION.encode(), len(body), body)
    return b"%b10=%b\x01" % (framed, _checksum(framed))


def _checksum(data: bytes) -> bytes:
    return b"%03d" % (sum(data) % 256)


def readable(raw: bytes) -> str:
    return "".join(c if c.isprintable() else "|" if c == SOH else "?" for c in raw.decode("latin-1"))


# A batch of messages shares a few times.
@lru_cache(maxsize=64)
def time_text(moment: datetime) -> str:
    return f"{moment.astimezone(UTC):%Y%m%d-%H:%M:%S.%f}"[:-3]


@lru_cache(maxsize=64)
def read_time(text: str) -> datetime | None:
    if not (match := _TIME.fullmatch(text)):
        return None
    year, month, day, hour, minute, second = map(int, match.groups()[:6])
    try:
        return datetime(year, month, day, hour, minute, min(second, 59), int((match[7] or "").ljust(6, "0")[:6]), UTC)
    except ValueError:
        return None
