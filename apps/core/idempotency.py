"""A retry is harmless: the same key and body get the first answer, and another body is a conflict."""

import hmac
import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec

from django.conf import settings
from django.db import transaction

from apps.core import failover, sql
from apps.core.models import IdempotencyKey
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _

LONGEST_KEY = 200
P = ParamSpec("P")
_CLAIM = """
    INSERT INTO core_idempotencykey (user_id, key, fingerprint, answer) VALUES (%s, %s, %s, '')
    ON CONFLICT DO NOTHING RETURNING true
"""


def check_key(key: str) -> None:
    if not key.strip() or len(key) > LONGEST_KEY or not key.isprintable():
        message = _("Send an Idempotency-Key header of 1 to 200 characters, new for each distinct request.")
        raise Refusal("idempotency_key_required", message, attr="Idempotency-Key")


def fingerprint(*request: object) -> str:
    """Hashes a request's `repr`. Any class of ours in it is marked `fingerprints.hashed_as`.

    The hash is keyed, since a plain one would let a guess at a code or a bid be checked.
    """
    # hmac.digest would give up the interpreter to another thread.
    return hmac.new(settings.SECRET_KEY.encode(), ascii(request).encode(), "sha256").hexdigest()


def reused() -> Conflict:
    return Conflict("idempotency_key_reused", _("This key was already used for a different request."))


def earlier_answer(*, user_id: int, key: str, request: str) -> str | None:
    earlier = IdempotencyKey.objects.filter(user_id=user_id, key=key).first()
    if earlier and earlier.fingerprint != request:
        raise reused()
    if earlier:
        await_standby()
    return earlier.answer if earlier else None


def await_standby() -> None:
    """Makes a repeated answer as safe as a first one, whose commit may have been cut off before a standby had it.

    In a transaction, it is the commit that waits.
    """
    sql.fetch(failover.AWAIT_STANDBY)


def claim(*, user_id: int, key: str, request: str) -> int | None:
    """In a transaction. Returns the key's earlier answer, or else the caller must `answer` it."""
    check_key(key)
    # A twin in flight makes this wait for its outcome.
    is_new = sql.fetch(_CLAIM, [user_id, key, request])
    return None if is_new else int(earlier_answer(user_id=user_id, key=key, request=request) or "")


def answer(*, user_id: int, key: str, given: int) -> int:
    sql.fetch("UPDATE core_idempotencykey SET answer = %s WHERE user_id = %s AND key = %s", [str(given), user_id, key])
    return given


def once(*, user_id: int, key: str, request: str, action: Callable[[], int]) -> int:
    """Runs `action` in a transaction, unless this key already did. Either way returns the id that it gave."""
    with transaction.atomic():
        earlier = claim(user_id=user_id, key=key, request=request)
        return answer(user_id=user_id, key=key, given=action()) if earlier is None else earlier


def keyed(operation: str, fields: str, *, optional: str = "") -> Callable[[Callable[P, int]], Callable[P, int]]:
    """Makes `once` of a service that takes `by` and `key`. `fields` names its other arguments, which are the request.

    Stored keys hash `operation` and the names in `fields`, so those stay as they are wherever the service moves.
    An argument that is added later is `optional`, and is left out when it is empty.
    """
    area, _dot, verb = operation.rpartition(".")
    names = sorted([*fields.split(), *optional.split()])

    def decorate(service: Callable[P, int]) -> Callable[P, int]:
        if inspect.signature(service).parameters.keys() != {"by", "key", *names}:
            raise TypeError(f"The arguments of {operation} are not those that its keys are stored with")

        @wraps(service)
        def once_only(*args: P.args, **kwargs: P.kwargs) -> int:
            given: dict[str, Any] = {
                name: value for name, value in kwargs.items() if value or name not in optional.split()
            }
            named = [(name, getattr(given[name], "pk", given[name])) for name in names if name in given]
            request = fingerprint(area, verb, named)
            return once(
                user_id=given["by"].id, key=given["key"], request=request, action=lambda: service(*args, **kwargs)
            )

        return once_only

    return decorate
