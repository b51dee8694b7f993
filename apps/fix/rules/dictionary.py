"""The part of FIX 4.4 that the gateway reads, and what is wrong with a message that departs from it.

A tag that is not listed for a message is refused, since to ignore it could change what an order means.
"""

import re
from collections.abc import Callable
from enum import IntEnum
from string import ascii_lowercase, ascii_uppercase
from typing import NamedTuple

from apps.fix.rules import tags
from apps.fix.rules.wire import LENGTH_OF, Message, read_time


class Reason(IntEnum):
    """SessionRejectReason."""

    INVALID_TAG = 0
    MISSING = 1
    NOT_FOR_TYPE = 2
    NO_VALUE = 4
    OUT_OF_RANGE = 5
    BAD_FORMAT = 6
    COMP_ID = 9
    SENDING_TIME = 10
    INVALID_TYPE = 11
    REPEATED = 13
    OUT_OF_ORDER = 14
    GROUP_ORDER = 15
    GROUP_COUNT = 16


# The standard's own names, which counterparties search their logs for.
NAMES = {
    Reason.INVALID_TAG: "Invalid tag number",
    Reason.MISSING: "Required tag missing",
    Reason.NOT_FOR_TYPE: "Tag not defined for this message type",
    Reason.NO_VALUE: "Tag specified without a value",
    Reason.OUT_OF_RANGE: "Value is incorrect (out of range) for this tag",
    Reason.BAD_FORMAT: "Incorrect data format for value",
    Reason.COMP_ID: "CompID problem",
    Reason.SENDING_TIME: "SendingTime accuracy problem",
    Reason.INVALID_TYPE: "Invalid MsgType",
    Reason.REPEATED: "Tag appears more than once",
    Reason.OUT_OF_ORDER: "Tag specified out of required order",
    Reason.GROUP_ORDER: "Repeating group fields out of order",
    Reason.GROUP_COUNT: "Incorrect NumInGroup count for repeating group",
}


class Fault(NamedTuple):
    reason: Reason
    tag: int | None = None


class Layout(NamedTuple):
    """`groups` maps a count's tag to its members, of which the first opens each entry."""

    required: tuple[int, ...]
    allowed: frozenset[int]
    groups: dict[int, tuple[int, ...]]


LAST_TAG = 956
HEADER = frozenset(
    {8, 9, 35, 34, 49, 52, 56, 43, 97, 122, 50, 57, 142, 143, 115, 116, 144, 128, 129, 145, 90, 91, 212, 213, 347, 369}
    | {627, 628, 629, 630}
)
_REQUIRED = (tags.SENDER, tags.TARGET, tags.SENDING_TIME)
_HOPS = {627: (628, 629, 630)}
_TRAILER = frozenset({93, 89, 10})
_TYPES = {
    *"0123456789",
    *(set(ascii_uppercase) - set("IOU")),
    *ascii_lowercase,
    *(f"A{letter}" for letter in ascii_uppercase),
    *(f"B{letter}" for letter in "ABCDEFGH"),
}


def _layout(required: tuple[int, ...], *optional: int, groups: dict[int, tuple[int, ...]] | None = None) -> Layout:
    return Layout(required, frozenset({*required, *optional, *(groups or ())}), _HOPS | (groups or {}))


_TEXT = (58, 354, 355)
_INSTRUMENT = (55, 48, 22, 167, 207, 460, 461, 107)
_PARTIES: dict[int, tuple[int, ...]] = {453: (448, 447, 452, 802, 523, 803)}
_ABOUT = (1, 526, 581, *_INSTRUMENT)
_TERMS = (15, 18, 21, 38, 44, 59, 100, 110, 111, 126, 432, 528, 529, tags.PEG_LIMIT, tags.PEG_MODE, *_ABOUT, *_TEXT)
_ORDER_GROUPS = _PARTIES | {386: (336,)}
LAYOUTS = {
    tags.HEARTBEAT: _layout((), 112),
    tags.TEST_REQUEST: _layout((112,)),
    tags.RESEND_REQUEST: _layout((7, 16)),
    tags.REJECT: _layout((45,), 371, 372, 373, *_TEXT),
    tags.SEQUENCE_RESET: _layout((36,), 123),
    tags.LOGOUT: _layout((), *_TEXT),
    tags.LOGON: _layout((98, 108), 95, 96, 141, 383, 464, 553, 554, 789, groups={384: (372, 385)}),
    tags.NEW_ORDER: _layout((11, 54, 60, 40), *_TERMS, groups=_ORDER_GROUPS),
    tags.CANCEL: _layout((41, 11, 54, 60), 37, 38, *_ABOUT, *_TEXT, groups=_PARTIES),
    tags.REPLACE: _layout((41, 11, 54, 60, 40), 37, *_TERMS, groups=_ORDER_GROUPS),
    tags.STATUS_REQUEST: _layout((11, 54), 37, 790, *_ABOUT, groups=_PARTIES),
    tags.MARKET_DATA_REQUEST: _layout((262, 263, 264, 267, 146), 265, 266, groups={267: (269,), 146: _INSTRUMENT}),
}

is_whole = re.compile(r"[0-9]{1,18}").fullmatch
_is_decimal = re.compile(r"-?(?:[0-9]{1,20}(?:\.[0-9]{0,20})?|\.[0-9]{1,20})").fullmatch
_is_text = re.compile(r"[^\x00]+").fullmatch
_FORMATS: dict[int, Callable[[str], object]] = {
    **dict.fromkeys((7, 16, 34, 36, 45, 98, 108, 146, 264, 267, 369, 383, 384, 386, 453, 627, 789, 802), is_whole),
    **dict.fromkeys(LENGTH_OF.values(), is_whole),
    **dict.fromkeys(LENGTH_OF, bool),
    **dict.fromkeys((38, 44, 110, 111, tags.PEG_LIMIT), _is_decimal),
    **dict.fromkeys((52, 60, 122, 126, 629), read_time),
    **dict.fromkeys((43, 97, 123, 141, 266, 464), {"Y", "N"}.__contains__),
    tags.EXPIRE_DATE: lambda text: read_time(f"{text}-00:00:00"),
}
_VALUES = {
    tags.HANDL_INST: set("123"),
    tags.ORD_TYPE: set("12346789DEGIJKLMP"),
    tags.SIDE: set("123456789ABCDEFG"),
    tags.TIME_IN_FORCE: set("01234567"),
    tags.ENCRYPT_METHOD: {"0"},
    tags.SUBSCRIPTION_TYPE: set("012"),
    tags.MD_ENTRY_TYPE: set("0123456789ABC"),
    tags.ORDER_CAPACITY: set("AGIPRW"),
    tags.PEG_MODE: set("APO"),
    # SecurityType: only the kinds that can be listed here.
    167: {"CS", "PS", "MF", "WAR", "CP", "STN", "MTN", "CORP", "NONE"},
}


def fault_in(message: Message) -> Fault | None:
    """The first one. Of a type that the gateway does not read, only the header and the tags' numbers are checked."""
    if message.type not in _TYPES:
        return Fault(Reason.INVALID_TYPE)
    layout = LAYOUTS.get(message.type)
    fields = message.fields
    groups = layout.groups if layout else _HOPS
    seen: set[int] = set()
    section = index = 0
    while index < len(fields):
        tag, value = fields[index]
        index += 1
        place = 0 if tag in HEADER else 2 if tag in _TRAILER else 1
        if place == 1 and not (layout and tag in layout.allowed):
            if not (0 < tag <= LAST_TAG or tag in (tags.PEG_LIMIT, tags.PEG_MODE)):
                return Fault(Reason.INVALID_TAG, tag)
            if layout:
                return Fault(Reason.NOT_FOR_TYPE, tag)
        if place < section:
            return Fault(Reason.OUT_OF_ORDER, tag)
        if layout or place != 1:
            if tag in seen:
                return Fault(Reason.REPEATED, tag)
            if fault := _fault_in_value(tag, value):
                return fault
        section = place
        seen.add(tag)
        if members := groups.get(tag):
            first = index
            while fields[index][0] in members:
                index += 1
            if fault := _fault_in_group(tag, int(value), members[0], fields[first:index]):
                return fault
    required = _REQUIRED + layout.required if layout else _REQUIRED
    return next((Fault(Reason.MISSING, tag) for tag in required if tag not in seen), None)


def _fault_in_value(tag: int, value: str) -> Fault | None:
    if not value:
        return Fault(Reason.NO_VALUE, tag)
    if not _FORMATS.get(tag, _is_text)(value):
        return Fault(Reason.BAD_FORMAT, tag)
    return Fault(Reason.OUT_OF_RANGE, tag) if tag in _VALUES and value not in _VALUES[tag] else None


def _fault_in_group(count_tag: int, count: int, opener: int, fields: list[tuple[int, str]]) -> Fault | None:
    if fields and fields[0][0] != opener:
        return Fault(Reason.GROUP_ORDER, fields[0][0])
    if sum(tag == opener for tag, _value in fields) != count:
        return Fault(Reason.GROUP_COUNT, count_tag)
    return next(filter(None, (_fault_in_value(tag, value) for tag, value in fields)), None)
