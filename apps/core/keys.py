"""The installation's signing key."""

from functools import cache

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from django.conf import settings

from apps.core import signing


@cache
def _key(seed: str) -> Ed25519PrivateKey:
    return Ed25519PrivateKey.from_private_bytes(bytes.fromhex(seed))


def sign(document: signing.Document) -> signing.Document:
    return signing.sign(document, _key(settings.SIGNING_KEY))


def public_key() -> str:
    return signing.public_key_of(_key(settings.SIGNING_KEY))
