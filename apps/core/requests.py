"""What any code may know of the request in hand: its size, where it comes from, and whether its caller is there."""

import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from apps.core.refusals import Refusal

T = TypeVar("T")
LARGEST_BODY_MB = 24
LARGEST_BODY = LARGEST_BODY_MB * 2**20
# In a request's ASGI scope: the error page that answers it, in place of its own view.
TURN_AWAY = "cebur.turn_away"
# Set once the caller of the request in hand hangs up.
hung_up: ContextVar[threading.Event | None] = ContextVar("hung_up", default=None)
# For the audit trail. The clock and the console have neither.
caller_address: ContextVar[str] = ContextVar("caller_address", default="")
caller_token: ContextVar[int | None] = ContextVar("caller_token", default=None)


@contextmanager
def calling_from(address: str) -> Iterator[None]:
    """Has the audit trail name this address, and no token until one is accepted."""
    outer_address = caller_address.set(address)
    outer_token = caller_token.set(None)
    try:
        yield
    finally:
        caller_address.reset(outer_address)
        caller_token.reset(outer_token)


def describe_origin() -> dict[str, Any]:
    return {"address": caller_address.get(), "token_id": caller_token.get()}


def has_caller_left() -> bool:
    event = hung_up.get()
    return event is not None and event.is_set()


def while_wanted(rows: Iterable[T]) -> Iterator[T]:
    """Gives the rows, and abandons the work as soon as nobody is waiting for it."""
    for row in rows:
        if has_caller_left():
            raise Refusal("caller_left", "The caller hung up.")
        yield row


def address_of(request: Any) -> str:
    """Returns the caller's address as the trusted proxy gave it, fit to be stored. A proxy may pass on any text."""
    return request.META.get("REMOTE_ADDR", "").replace("\0", "")[:64]
