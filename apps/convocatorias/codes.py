"""The Código de Operación: derived on demand, and stored nowhere."""

import hmac
from functools import lru_cache

from django.conf import settings

# No look-alikes, as it is read out over the phone.
_ALPHABET = "ACDEFGHJKLMNPQRTUVWXY34679"
_LENGTH = 8


def operation_code(*, auction_id: int, organisation_id: int, reissues: int) -> str:
    return _derived(settings.SECRET_KEY, f"cebur-operation-code-1|{auction_id}|{organisation_id}|{reissues}".encode())


@lru_cache(10_000)
def _derived(key: str, message: bytes) -> str:
    number = int.from_bytes(hmac.digest(key.encode(), message, "sha256"))
    letters = "".join(_ALPHABET[number // len(_ALPHABET) ** place % len(_ALPHABET)] for place in range(_LENGTH))
    return f"{letters[:4]}-{letters[4:]}"


def bare(code: str) -> str:
    return "".join(code.upper().replace("-", " ").split())


def matches(typed: str, code: str) -> bool:
    return hmac.compare_digest(bare(typed).encode(errors="replace"), bare(code).encode())
