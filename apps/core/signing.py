"""Ed25519 signatures over a canonical form of JSON, so that reformatting a document does it no harm."""

import base64
import hashlib
import json
import re
from datetime import UTC, datetime
from typing import Any

from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey
from cryptography.hazmat.primitives.serialization import load_pem_public_key

from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _

Document = dict[str, Any]
HANDOVER_FORMAT = "cebur-key-handover"
MOST_HANDOVERS = 1000
_CANONICAL = json.JSONEncoder(sort_keys=True, separators=(",", ":"), ensure_ascii=False)


def unique_keys(pairs: list[tuple[str, Any]]) -> Document:
    """With a key twice, a reader could be shown one value while the other is acted on."""
    if len(found := dict(pairs)) != len(pairs):
        raise ValueError("a key appears twice")
    return found


def canonical(value: object) -> bytes:
    """Sorted keys, no spaces, UTF-8."""
    return _CANONICAL.encode(value).encode()


def digest(value: object) -> str:
    return hashlib.sha256(canonical(value)).hexdigest()


def instant(moment: datetime) -> str:
    """The one spelling of a time inside anything hashed or signed."""
    return f"{moment.astimezone(UTC):%Y-%m-%dT%H:%M:%S.%fZ}"


def private_key(seed: str) -> Ed25519PrivateKey:
    return Ed25519PrivateKey.from_private_bytes(bytes.fromhex(seed))


def public_key_of(key: Ed25519PrivateKey) -> str:
    return key.public_key().public_bytes_raw().hex()


def read_public_key(data: bytes) -> str:
    """From hex, Base64, PEM, or JSON that holds a `public_key`, such as an earlier receipt."""
    text = data.decode("utf-8-sig", errors="replace").strip()
    try:
        if text.startswith(("{", '"')):
            found = json.loads(text)
            text = found if isinstance(found, str) else found["public_key"]
        if text.startswith("-----"):
            key = load_pem_public_key(text.encode())
        else:
            raw = bytes.fromhex(text) if len(text) == 64 else base64.b64decode(text, validate=True)
            key = Ed25519PublicKey.from_public_bytes(raw)
        if isinstance(key, Ed25519PublicKey):
            return key.public_bytes_raw().hex()
    except (ValueError, LookupError, AttributeError, RecursionError, UnsupportedAlgorithm):
        pass
    raise Refusal("not_a_key", _("The key file does not hold an Ed25519 public key."))


def read_public_keys(data: bytes) -> list[str]:
    """As `read_public_key`, or one in hex on each line. A signed document gives its earlier keys too."""
    text = data.decode("utf-8-sig", errors="replace")
    if len(lines := text.split()) > 1 and all(re.fullmatch("[0-9a-fA-F]{64}", line) for line in lines):
        return [line.lower() for line in lines]
    key = read_public_key(data)
    document = json.loads(text) if text.strip().startswith("{") else {}
    return lineage(document) if signature_holds(document) else [key]


def sign(document: Document, key: Ed25519PrivateKey) -> Document:
    body = {**document, "public_key": public_key_of(key)}
    return {**body, "signature": key.sign(canonical(body)).hex()}


def signature_holds(document: Document) -> bool:
    """Under the key inside the document. Whether to trust that key is the caller's question."""
    body = {name: value for name, value in document.items() if name != "signature"}
    try:
        key = Ed25519PublicKey.from_public_bytes(bytes.fromhex(document["public_key"]))
        key.verify(bytes.fromhex(document["signature"]), canonical(body))
    except (InvalidSignature, KeyError, TypeError, ValueError):
        return False
    return True


def handover(old: Ed25519PrivateKey, next_key: str) -> Document:
    """The old key's word that `next_key` replaces it."""
    return sign({"format": HANDOVER_FORMAT, "version": 1, "next_key": next_key}, old)


def handovers_to(key: str, history: object) -> list[Document]:
    """Those of the history, latest first, that lead without a break to this key."""
    found = []
    for one in history[:MOST_HANDOVERS] if isinstance(history, list) else ():
        if isinstance(one, dict) and (one.get("format"), one.get("next_key")) == (HANDOVER_FORMAT, key):
            if signature_holds(one):
                found.append(one)
                key = one["public_key"]
    return found


def lineage(document: Document) -> list[str]:
    """The key of a document whose signature holds, and then each key that handed over to it."""
    key = document["public_key"]
    return [key, *(one["public_key"] for one in handovers_to(key, document.get("key_history")))]
