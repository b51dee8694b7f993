"""The installation's signing key, and those that it replaced."""

import json
from functools import cache

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from django.conf import settings

from apps.core import signing


@cache
def _key(seed: str) -> Ed25519PrivateKey:
    return signing.private_key(seed)


@cache
def _handovers(seed: str, history: str) -> list[signing.Document]:
    return signing.handovers_to(signing.public_key_of(_key(seed)), json.loads(history or "[]"))


def sign(document: signing.Document) -> signing.Document:
    body = name_signer(document)
    return body | {"signature": sign_message(signing.canonical(body))}


def name_signer(document: signing.Document) -> signing.Document:
    """Returns the document with all that a signature covers: the public key, and the handovers that led to it."""
    if handovers := _handovers(settings.SIGNING_KEY, settings.KEY_HISTORY):
        document = document | {"key_history": handovers}
    return document | {"public_key": public_key()}


def sign_message(message: bytes | bytearray) -> str:
    """Signs the canonical form of what `name_signer` returned."""
    return _key(settings.SIGNING_KEY).sign(message).hex()


def public_key() -> str:
    return signing.public_key_of(_key(settings.SIGNING_KEY))


def earlier_keys() -> list[str]:
    """Latest first."""
    return [handover["public_key"] for handover in _handovers(settings.SIGNING_KEY, settings.KEY_HISTORY)]
