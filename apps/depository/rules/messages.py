"""Splits a file into ISO 15022 messages, and reads the values of their fields."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from apps.core.refusals import Problem, Refusal
from apps.core.refusals import translatable as _
from apps.core.sheets import text
from apps.core.sheets.cells import Limits

LIMITS = Limits(megabytes=5, unpacked_megabytes=40, rows=10_000)
_TYPE = re.compile(r"\{2:[IO]([0-9]{3})")
_FIELD = re.compile(r":([0-9]{2}[A-Z]?):(.*)")
_NUMBER = r"[0-9]{1,15},[0-9]{0,14}"


class Field(NamedTuple):
    """`sequence` is the innermost that it stands in, and `more` its further lines."""

    line: int
    sequence: str
    tag: str
    value: str
    more: list[str]


class Quantity(NamedTuple):
    """Titles, or a face amount that stands for them."""

    figure: Decimal
    is_face: bool = False


@dataclass
class Message:
    """`kind` is empty for one that came without its headers."""

    line: int
    kind: str
    fields: list[Field] = field(default_factory=list)

    def find(self, sequence: str, tag: str, qualifier: str = "") -> Field | None:
        """`tag` may leave out its option's letter."""
        start = f":{qualifier}/" if qualifier else ""
        fitting = (one for one in self.fields if one.sequence == sequence and one.tag.startswith(tag))
        return next((one for one in fitting if one.value.startswith(start)), None)

    def require(self, sequence: str, tag: str, qualifier: str = "") -> Field:
        if found := self.find(sequence, tag, qualifier):
            return found
        name = f":{tag}::{qualifier}" if qualifier else f":{tag}:"
        raise refuse(self.line, "field_missing", _("This lacks the field %(name)s."), name=name)

    def require_new(self) -> None:
        function = self.require("GENL", "23G")
        if function.value.partition("/")[0] != "NEWM":
            message = _("Only new messages are read, and this one is %(function)s. Tell the operator of a reversal.")
            raise refuse(function.line, "not_new", message, function=function.value[:20])


def locate(line: int, cause: Problem) -> Problem:
    return Problem(cause.code, _("Line %(line)s: %(cause)s"), "sheet", {"line": line, "cause": cause})


def refuse(line: int, code: str, message: str, **params: object) -> Refusal:
    return Refusal.of([locate(line, Problem(code, message, None, params))])


def holds_messages(data: bytes) -> bool:
    # UTF-16 puts a zero beside each letter.
    return not data.startswith(b"PK") and b":16R:" in data.replace(b"\0", b"")


def read_messages(data: bytes) -> list[Message]:
    if len(data) > LIMITS.size:
        raise Refusal("file_too_large", _("The file is larger than %(limit)s MB."), limit=LIMITS.megabytes)
    messages: list[Message] = []
    sequences: list[str] = []
    kind = ""
    number = 0
    for number, line in _list_lines(text.decode(data)):
        found = _FIELD.fullmatch(line)
        if not found:
            if sequences:
                _continue_field(messages[-1], number, line)
            elif header := _TYPE.search(line):
                kind = header[1]
            continue
        tag, value = found.groups()
        if (tag, value) == ("16R", "GENL") and not sequences:
            messages.append(Message(number, kind))
            kind = ""
        if not messages or not (sequences or tag == "16R") or (tag == "16S" and sequences.pop() != value):
            raise refuse(number, "out_of_sequence", _("This field is outside its sequence."))
        if tag == "16R":
            sequences.append(value)
        messages[-1].fields.append(Field(number, sequences[-1] if sequences else "", tag, value, []))
    if sequences or kind or not messages:
        raise refuse(number, "cut_short", _("The message is cut short."))
    return messages


def _list_lines(content: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(content.splitlines(), 1):
        if line := line.strip():
            yield number, line


def _continue_field(message: Message, number: int, line: str) -> None:
    if line.startswith(("-}", "{", "$")):
        raise refuse(number, "cut_short", _("The message is cut short."))
    last = message.fields[-1]
    if not last.tag.startswith(("35", "70", "95")):
        raise refuse(number, "out_of_sequence", _("This field is outside its sequence."))
    last.more.append(line)


def _match(one: Field, pattern: str) -> re.Match[str]:
    if found := re.fullmatch(f":[A-Z]{{4}}//{pattern}", one.value):
        return found
    raise _refuse_field(one)


def _refuse_field(one: Field) -> Refusal:
    return refuse(one.line, "field_invalid", _("“%(field)s” cannot be read."), field=f":{one.tag}:{one.value[:60]}")


def read_text(one: Field) -> str:
    return _match(one, "(.{1,35})")[1]


def read_day(one: Field) -> date:
    """Reads the day of a date, or of a date and a time."""
    digits = _match(one, "([0-9]{8})(?:[0-9]{6}.{0,10})?")[1]
    with suppress(ValueError):
        return date.fromisoformat(digits)
    raise _refuse_field(one)


def read_quantity(one: Field) -> Quantity:
    found = _match(one, f"(UNIT|FAMT)/({_NUMBER})")
    return Quantity(Decimal(found[2].replace(",", ".")), is_face=found[1] == "FAMT")


def read_pesos(one: Field) -> Decimal:
    found = _match(one, f"(N?)([A-Z]{{3}})({_NUMBER})")
    if found[2] != "MXN":
        raise refuse(one.line, "other_unit", _("This amount is not in pesos."))
    return Decimal(("-" if found[1] else "") + found[3].replace(",", "."))


def read_security(one: Field) -> tuple[str, str]:
    """Returns the ISIN, if it gives one, and the first line of its description."""
    if one.value.startswith("ISIN "):
        return one.value[5:].strip()[:35], one.more[0][:35] if one.more else ""
    return "", one.value[:35]
