"""A browser where a user has signed in has its own allowance of wrong passwords, which nobody else can spend."""

import secrets
from ipaddress import IPv6Address

from django.conf import settings
from django.http import HttpRequest, HttpResponse

from apps.participants.credentials import attempted_username, token_digest
from apps.participants.models import User

_AGE = 365 * 86400


def _cookie(username: str) -> str:
    return f"known_{token_digest(ascii(username))[:8]}"


def remember(response: HttpResponse, user: User) -> HttpResponse:
    """Until the password changes, or whoever knew an earlier one could keep allowances to guess the next."""
    response.set_signed_cookie(
        _cookie(user.username),
        f"fd{secrets.token_hex(15)}",
        salt=user.get_session_auth_hash(),
        max_age=_AGE,
        path="/sign-in/",
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Lax",
    )
    return response


def counted_address(request: HttpRequest) -> str | None:
    """django-axes counts by address, so a known browser is given a private one."""
    username = attempted_username(request, None)
    if (name := _cookie(username)) in request.COOKIES and (user := User.objects.filter(username=username).first()):
        if mark := request.get_signed_cookie(name, None, salt=user.get_session_auth_hash(), max_age=_AGE):
            return str(IPv6Address(int(mark, 16)))
    return request.META.get("REMOTE_ADDR")
