"""A browser where a user has signed in has its own allowance of wrong guesses, which nobody else can spend."""

import secrets

from django.conf import settings
from django.http import HttpRequest, HttpResponse

from apps.participants.credentials import token_digest
from apps.participants.models import User

_AGE = 365 * 86400


def _cookie(username: str) -> str:
    return f"known_{token_digest(ascii(username))[:8]}"


def remember(response: HttpResponse, user: User) -> HttpResponse:
    """Marks the browser until the password changes, or whoever knew an earlier one could keep guessing the next."""
    response.set_signed_cookie(
        _cookie(user.username),
        secrets.token_hex(16),
        salt=user.get_session_auth_hash(),
        max_age=_AGE,
        path="/sign-in/",
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Lax",
    )
    return response


def read_mark(request: HttpRequest, user: User | None) -> str:
    """Returns the mark that this browser was given when the user signed in on it, or an empty text."""
    if user is None:
        return ""
    return request.get_signed_cookie(_cookie(user.username), "", salt=user.get_session_auth_hash(), max_age=_AGE) or ""
