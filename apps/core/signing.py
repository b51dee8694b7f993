"""Ed25519 signatures over a canonical form of JSON, so that reformatting a document does it no harm."""

import base64
import hashlib
import json
from datetime import UTC, datetime
from typing import Any

from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey
from cryptography.hazmat.primitives.serialization import load_pem_public_key

from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _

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
