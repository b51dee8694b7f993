from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.contrib.auth.middleware import get_user
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import translation

from apps.participants import visits
from apps.participants.models import User


class VisitorMiddleware:
    """Chooses the language, and keeps a session alive, and holds its user on any page that they owe."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        translation.activate(_language(request))
        return self.get_response(request)

    def process_view(self, request: HttpRequest, view: Any, *arguments: Any) -> HttpResponse | None:
        if not getattr(view, "login_required", True):
            return None
        user = get_user(request)
        if not isinstance(user, User):
            return None
        # The user itself: a page asks it dozens of questions, and Django's lazy stand-in is slow to pass them on.
        request.user = user
        visits.prolong(request)
        owed = visits.page_owed(request, user)
        return redirect(owed) if owed and request.resolver_match and request.resolver_match.url_name != owed else None


def _language(request: HttpRequest) -> str:
    """Returns Spanish unless someone chose otherwise: many Mexican desks run their browsers in English."""
    if request.path.startswith("/api/"):
        return "en" if request.META.get("HTTP_ACCEPT_LANGUAGE", "").lower().startswith("en") else settings.LANGUAGE_CODE
    if (chosen := request.COOKIES.get(settings.LANGUAGE_COOKIE_NAME, "")) in dict(settings.LANGUAGES):
        return chosen
    return request.user.language if isinstance(request.user, User) else settings.LANGUAGE_CODE
