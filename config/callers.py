"""Whose request this is, known before it takes a thread and without asking the database."""

import ipaddress
from collections.abc import Hashable
from typing import Any

from django.http import HttpRequest

from apps.participants.models import User

MOST_REMEMBERED = 50_000
# By the hash of a token or of a browser's cookies. It only orders the queue, and lets nobody in.
_firms: dict[int, int] = {}


def caller_of(scope: Any) -> Hashable:
    """The firm that these credentials belonged to when last used. Until they have been, the address."""
    firm = _firms.get(_hash_credentials(scope))
    if firm is not None:
        return firm
    host = (scope.get("client") or [""])[0]
    try:
        # One subscriber holds a whole /64.
        return ipaddress.IPv6Network((host, 64), strict=False) if "." not in host else host
    except ValueError:
        return host


def remember_firm(request: HttpRequest) -> None:
    """Call it once the view has run. A view that never needed its user leaves a lazy one, which is not asked."""
    user = getattr(request, "user", None)
    if type(user) is User:
        if len(_firms) >= MOST_REMEMBERED:
            _firms.clear()
        _firms[_hash_credentials(request.META["asgi.scope"])] = user.organisation_id


def _hash_credentials(scope: Any) -> int:
    wanted = b"authorization" if scope["path"].startswith("/api/") else b"cookie"
    return hash((wanted, *(value for name, value in scope["headers"] if name == wanted)))
