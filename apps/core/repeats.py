"""Makes a repeated request create its row once, where the service that creates it takes no key."""

import json
from collections.abc import Callable

from django.http import HttpRequest
from drf_spectacular.utils import OpenApiParameter
from rest_framework.request import Request

from apps.core import idempotency
from apps.core.rest.schema import key_of

OPTIONAL_KEY = OpenApiParameter(
    "Idempotency-Key", location=OpenApiParameter.HEADER, description="With one, a retry creates nothing more."
)


def create_once_by_form(request: HttpRequest, create: Callable[[], int]) -> int:
    """Returns the id that `create` gave the first time that this form was sent with these contents.

    The contents include the CSRF token, which is masked anew for each page that is served. So a double click
    or a resend is a repeat, and the same values typed into a fresh form are not.
    """
    assert request.user.pk
    sent = idempotency.fingerprint("form", request.path, sorted(request.POST.lists()))
    return idempotency.once(user_id=request.user.pk, key=sent, request=sent, action=create)


def create_once_by_key(request: Request, create: Callable[[], int]) -> int:
    """Returns the id that `create` gave for the request's Idempotency-Key. Without a key, every call creates."""
    assert request.user.pk
    if not (key := key_of(request)):
        return create()
    sent = idempotency.fingerprint("api", request.path, json.dumps(request.data, sort_keys=True, default=str))
    return idempotency.once(user_id=request.user.pk, key=key, request=sent, action=create)
