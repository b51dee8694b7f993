"""Commands and events as JSON Lines."""

import json
from typing import get_args

import msgspec

from apps.exchange.engine import commands
from apps.exchange.engine.core import Engine
from apps.exchange.engine.events import Event, Rejected

_NAMES = {kind.__struct_config__.tag for kind in get_args(commands.Command)}
_ENCODER = msgspec.json.Encoder()
decode = msgspec.json.Decoder(commands.Command).decode
encode = _ENCODER.encode
encode_all = _ENCODER.encode_lines


class NotACommand(ValueError):
    pass


def run(engine: Engine, line: bytes | str) -> list[Event]:
    """A command with a wrong field is rejected like any other. A line that is no command at all raises."""
    try:
        command = decode(line)
    except (msgspec.DecodeError, UnicodeError, RecursionError):
        return _run_loosely(engine, line) if line.strip() else []
    return engine.apply(command)


def _run_loosely(engine: Engine, line: bytes | str) -> list[Event]:
    """Numbers may stand for decimals, and digits in quotes for numbers."""
    try:
        fields = json.loads(line, parse_float=str, parse_constant=str)
    except (ValueError, RecursionError) as error:
        raise NotACommand(str(error)) from None
    if not isinstance(fields, dict) or str(fields.get("cmd")) not in _NAMES:
        raise NotACommand(f'"cmd" is not one of {", ".join(sorted(map(str, _NAMES)))}')
    try:
        encode(fields)
    except UnicodeError as error:
        raise NotACommand(str(error)) from None
    try:
        return engine.apply(msgspec.convert(fields, commands.Command, strict=False))
    except msgspec.ValidationError as error:
        at = fields.get("at")
        order_id = fields.get("id")
        fired = engine.apply(commands.Tick(at=at)) if isinstance(at, str) else []
        return [*fired, Rejected(order_id if isinstance(order_id, str | int) else None, "malformed", detail=str(error))]
