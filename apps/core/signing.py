"""Ed25519 signatures over a canonical form of JSON, so that reformatting a document does it no harm."""

import hashlib
import json
from datetime import UTC, datetime
from typing import Any

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

Document = dict[str, Any]


def canonical(value: object) -> bytes:
    """Sorted keys, no spaces, UTF-8."""
    return json.dumps(value, sort_keys=True, separators=(",", ":"), ensure_ascii=False).encode()


def digest(value: object) -> str:
    return hashlib.sha256(canonical(value)).hexdigest()


def instant(moment: datetime) -> str:
    """The one spelling of a time inside anything hashed or signed."""
    return f"{moment.astimezone(UTC):%Y-%m-%dT%H:%M:%S.%fZ}"


def public_key_of(key: Ed25519PrivateKey) -> str:
    return key.public_key().public_bytes_raw().hex()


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
