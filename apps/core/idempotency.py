"""A retry is harmless: the same key and body get the first answer, and another body is a conflict."""

import hmac
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec

from django.conf import settings
from django.db import connection, transaction

from apps.core.models import IdempotencyKey
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _

LONGEST_KEY = 200
P = ParamSpec("P")


def check_key(key: str) -> None:
    if not key.strip() or len(key) > LONGEST_KEY or not key.isprintable():
        message = _("Send an Idempotency-Key header of 1 to 200 characters, new for each distinct request.")
        raise Refusal("idempotency_key_required", message, attr="Idempotency-Key")


def fingerprint(*request: object) -> str:
    """Keyed, since a plain hash would let a guess at a code or a bid be checked."""
    return hmac.digest(settings.SECRET_KEY.encode(), ascii(request).encode(), "sha256").hex()


def reused() -> Conflict:
    return Conflict("idempotency_key_reused", _("This key was already used for a different request."))


def earlier_answer(*, user_id: int, key: str, request: str) -> str | None:
    earlier = IdempotencyKey.objects.filter(user_id=user_id, key=key).first()
    if earlier and earlier.fingerprint != request:
        raise reused()
    return earlier.answer if earlier else None


def once(*, user_id: int, key: str, request: str, action: Callable[[], int]) -> int:
    """Runs `action` in a transaction, unless this key already did. Either way returns the id that it gave."""
    check_key(key)
    with transaction.atomic(), connection.cursor() as cursor:
        # A twin in flight makes this wait for its outcome.
        cursor.execute(
            "INSERT INTO core_idempotencykey (user_id, key, fingerprint, answer) VALUES (%s, %s, %s, '') "
            "ON CONFLICT DO NOTHING",
            [user_id, key, request],
        )
        if not cursor.rowcount:
            return int(earlier_answer(user_id=user_id, key=key, request=request) or "")
        answer = action()
        cursor.execute(
            "UPDATE core_idempotencykey SET answer = %s WHERE user_id = %s AND key = %s", [str(answer), user_id, key]
        )
        return answer


def keyed(service: Callable[P, int]) -> Callable[P, int]:
    """Makes `once` of a service that takes `by` and `key`. Its other arguments are the request."""

    @wraps(service)
    def once_only(*none: P.args, **terms: P.kwargs) -> int:
        given: dict[str, Any] = dict(terms)
        by, key = given.pop("by"), given.pop("key")
        named = [(name, getattr(given[name], "pk", given[name])) for name in sorted(given)]
        request = fingerprint(service.__module__, service.__name__, named)
        return once(user_id=by.id, key=key, request=request, action=lambda: service(*none, **terms))

    return once_only
