"""`cebur replay`: the production engine over a file of commands, with no database."""

import argparse
import codecs
import gc
import sys
from collections.abc import Iterator
from io import BufferedReader
from pathlib import Path
from typing import cast

from msgspec.structs import asdict

from apps.core import console
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.exchange.engine import events, lines
from apps.exchange.engine.core import Engine
from apps.exchange.engine.reasons import REFUSALS

_CHUNK = 2**16
# An exported journal starts with a whole snapshot on one line.
LONGEST_LINE = 2**29


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="cebur replay", description="Run the exchange's engine on JSON Lines commands."
    )
    parser.add_argument("file", metavar="FILE", help="or - for standard input")
    parser.add_argument("--json", action="store_true", help="print the events as JSON Lines")
    options = parser.parse_args(argv)
    # Nothing here forms a cycle.
    gc.disable()
    engine = Engine()
    run = lines.run
    out = sys.stdout.buffer
    number = 0
    for batch in _batches(options.file):
        found: list[events.Event] = []
        try:
            for line in batch:
                number += 1
                found += run(engine, line)
        except lines.NotACommand as error:
            message = _("Line %(number)s is not a command: %(cause)s")
            raise Refusal("not_a_command", message, number=number, cause=error) from None
        finally:
            out.write(lines.encode_all(found) if options.json else "".join(map(_for_people, found)).encode())
            out.flush()
    return 0


def _batches(name: str) -> Iterator[list[bytes]]:
    """The whole lines of whatever has arrived, so that a pipe is answered as it is fed."""
    try:
        with cast(BufferedReader, sys.stdin.buffer) if name == "-" else Path(name).open("rb") as file:
            waiting = bytearray()
            for chunk in _as_utf8(file):
                end = chunk.rfind(b"\n") + 1 or chunk.rfind(b"\r", 0, -1) + 1
                if end:
                    yield (bytes(waiting) + chunk[:end]).splitlines()
                    waiting.clear()
                waiting += chunk[end:]
                if len(waiting) > LONGEST_LINE:
                    raise Refusal("line_too_long", _("A line is longer than 512 MB."))
            yield bytes(waiting).splitlines()
    except OSError as error:
        raise console.unreadable(name, error) from None


def _as_utf8(file: BufferedReader) -> Iterator[bytes]:
    start = file.peek(3)[:3]
    chunks = iter(lambda: file.read1(_CHUNK), b"")
    if start[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        return (text.encode() for text in codecs.iterdecode(chunks, "utf-16", "replace"))
    if start == codecs.BOM_UTF8:
        file.read(3)
    return chunks


def _for_people(event: events.Event) -> str:
    name = str(event.__struct_config__.tag)
    fields = asdict(event)
    if isinstance(event, events.Trade):
        text = f"{event.symbol}  {event.qty:,} @ {event.price}  {event.buy} / {event.sell}  {event.kind}"
    elif isinstance(event, events.Rejected):
        why = [console.translator()(REFUSALS[event.reason]), event.field, event.detail]
        text = f"{event.id or '-'}  {event.reason}: " + "  ".join(filter(None, why))
    else:
        text = "  ".join(
            f"{key}={value}" for key, value in fields.items() if value is not None and key not in ("bids", "asks")
        )
    printed = f"{name:10} {console.printable(text)}\n"
    if isinstance(event, events.Book) and event.bids + event.asks:
        sides = [("sell", order) for order in event.asks[::-1]] + [("buy", order) for order in event.bids]
        rows = [
            [side, str(o["id"]), o["price"] or "market", f"{o['visible']:,}", f"{o['hidden']:,}"] for side, o in sides
        ]
        printed += console.table([["", "id", "price", "visible", "hidden"], *rows], left=(0, 1)) + "\n"
    return printed
