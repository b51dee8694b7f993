"""A browser where a user has signed in has its own allowance of wrong passwords, which nobody else can spend."""

import secrets
from ipaddress import IPv6Address

from django.conf import settings
from django.http import HttpRequest, HttpResponse

from apps.participants.access import attempted_username
from apps.participants.models import User

_COOKIE, _AGE = "known_browser", 365 * 86400


def remember(response: HttpResponse, user: User) -> None:
    response.set_signed_cookie(
        _COOKIE,
        f"fd{secrets.token_hex(15)}",
        salt=user.username,
        max_age=_AGE,
        path="/sign-in/",
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Lax",
    )


def counted_address(request: HttpRequest) -> str | None:
    """django-axes counts by address, so a known browser is given a private one."""
    if _COOKIE in request.COOKIES and request.method == "POST":
        if mark := request.get_signed_cookie(_COOKIE, None, salt=attempted_username(request, None), max_age=_AGE):
            return str(IPv6Address(int(mark, 16)))
    return request.META.get("REMOTE_ADDR")
