"""Secrets: how each is made and hashed."""

import hashlib
import secrets
from typing import Any

from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.utils.crypto import salted_hmac


def token_digest(token: str) -> str:
    """Hashes a secret for storing. A fast hash is enough, as what it hides is long and random."""
    return hashlib.sha256(token.encode()).hexdigest()


def readable_secret() -> str:
    """Returns 79 random bits with no look-alike characters, as it may be read out over the phone."""
    return "-".join("".join(secrets.choice("abcdefghjkmnpqrstuvwxyz23456789") for _n in range(4)) for _g in range(4))


def setup_token() -> str:
    return salted_hmac("cebur.setup", "first operator", algorithm="sha256").hexdigest()[:32]


class _LinkTokens(PasswordResetTokenGenerator):
    """Django's tokens for password links, which here also end whenever their user's sessions are ended."""

    def _make_hash_value(self, user: Any, timestamp: int) -> str:
        return super()._make_hash_value(user, timestamp) + user.session_mark


link_tokens = _LinkTokens()
