"""Spells a record as JSON without ever holding its long lists as objects, which take many times the memory."""

import hashlib
import json
from collections.abc import Iterable, Iterator

from apps.core.signing import Document, canonical


class Rows:
    """A long list, kept as batches of text with each row's canonical JSON on a line of its own."""

    def __init__(self) -> None:
        self._batches: list[bytes] = []

    def extend(self, rows: Iterable[Document]) -> None:
        batch = b",\n".join(canonical(row) for row in rows)
        if batch:
            self._batches.append(batch)

    def spell(self) -> Iterator[bytes]:
        yield b"["
        for index, batch in enumerate(self._batches):
            yield b",\n" if index else b"\n"
            yield batch
        yield b"]"


def _spell_canonically(value: object) -> Iterator[bytes]:
    if not isinstance(value, Rows):
        yield canonical(value)
        return
    for part in value.spell():
        # JSON escapes a line break inside a string, so these are only the ones between rows.
        yield part.replace(b"\n", b"")


def digest_list(values: Iterable[object]) -> str:
    """Returns what `signing.digest` gives for a list of these values, any of which may be `Rows`."""
    hashed = hashlib.sha256(b"[")
    for index, value in enumerate(values):
        if index:
            hashed.update(b",")
        for part in _spell_canonically(value):
            hashed.update(part)
    hashed.update(b"]")
    return hashed.hexdigest()


def spell_for_signing(document: Document) -> bytearray:
    """Returns what `signing.canonical` gives for this document, any of whose values may be `Rows`."""
    message = bytearray(b"{")
    for index, name in enumerate(sorted(document)):
        if index:
            message += b","
        message += canonical(name) + b":"
        for part in _spell_canonically(document[name]):
            message += part
    message += b"}"
    return message


def _spell_for_reading(document: Document) -> Iterator[bytes]:
    yield b"{"
    for index, (name, value) in enumerate(document.items()):
        yield b",\n" if index else b"\n"
        yield canonical(name) + b": "
        if isinstance(value, Rows):
            yield from value.spell()
        else:
            yield json.dumps(value, indent=1, ensure_ascii=False).encode()
    yield b"\n}\n"


def spell_in_pieces(document: Document, size: int) -> Iterator[str]:
    """Yields the document as readable JSON. A piece ends with the first batch that takes it to `size` bytes."""
    piece = bytearray()
    for part in _spell_for_reading(document):
        piece += part
        if len(piece) >= size:
            yield piece.decode()
            piece.clear()
    if piece:
        yield piece.decode()
