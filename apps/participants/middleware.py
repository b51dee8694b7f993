from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import translation

from apps.participants.models import User


class VisitorMiddleware:
    """Chooses the language, and holds a user on the password page until the first password is changed."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        translation.activate(_language(request))
        return self.get_response(request)

    def process_view(self, request: HttpRequest, view: Any, *arguments: Any) -> HttpResponse | None:
        if not getattr(view, "login_required", True) or not isinstance(request.user, User):
            return None
        if (
            request.user.must_change_password
            and request.resolver_match
            and request.resolver_match.url_name != "password"
        ):
            return redirect("password")
        return None


def _language(request: HttpRequest) -> str:
    """Spanish unless someone chose otherwise: many Mexican desks run their browsers in English."""
    if request.path.startswith("/api/"):
        return "en" if request.META.get("HTTP_ACCEPT_LANGUAGE", "").lower().startswith("en") else settings.LANGUAGE_CODE
    if (chosen := request.COOKIES.get(settings.LANGUAGE_COOKIE_NAME, "")) in dict(settings.LANGUAGES):
        return chosen
    return request.user.language if isinstance(request.user, User) else settings.LANGUAGE_CODE
