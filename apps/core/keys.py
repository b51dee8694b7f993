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
    if handovers := _handovers(settings.SIGNING_KEY, settings.KEY_HISTORY):
        document = {**document, "key_history": handovers}
    return signing.sign(document, _key(settings.SIGNING_KEY))


def public_key() -> str:
    return signing.public_key_of(_key(settings.SIGNING_KEY))


def earlier_keys() -> list[str]:
    """Latest first."""
    return [handover["public_key"] for handover in _handovers(settings.SIGNING_KEY, settings.KEY_HISTORY)]
