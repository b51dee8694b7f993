from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.contrib.auth.middleware import get_user
from django.contrib.auth.models import AnonymousUser
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import translation
from django.utils.functional import SimpleLazyObject

from apps.core.requests import address_of
from apps.participants import visits
from apps.participants.models import User
from apps.participants.views.entry import refuse_address


class VisitorMiddleware:
    """Chooses the language, applies the firm's allow-list, keeps a session alive, and holds it on a page it owes."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        request.user = SimpleLazyObject(lambda: _find_admitted(request))  # type: ignore[assignment]
        translation.activate(_language(request))
        return self.get_response(request)

    def process_view(self, request: HttpRequest, view: Any, *arguments: Any) -> HttpResponse | None:
        if not getattr(view, "login_required", True):
            return None
        user = get_user(request)
        if not isinstance(user, User):
            return None
        if not user.may_connect_from(address_of(request)):
            return refuse_address(request)
        # The user itself: a page asks it dozens of questions, and Django's lazy stand-in is slow to pass them on.
        request.user = user
        visits.prolong(request, user)
        owed = visits.page_owed(request, user)
        page = request.resolver_match.url_name if request.resolver_match else None
        # Enrolling a phone ends on its recovery codes, which are shown whatever is owed next.
        is_open = page == owed or (page, owed) == ("recovery-codes", "own-link")
        return redirect(owed) if owed and not is_open else None


def _find_admitted(request: HttpRequest) -> User | AnonymousUser:
    """Outside its firm's networks a session is a visitor's, so that not even a public page's menu is its user's."""
    user = get_user(request)
    return user if isinstance(user, User) and user.may_connect_from(address_of(request)) else AnonymousUser()


def _language(request: HttpRequest) -> str:
    """Returns Spanish unless someone chose otherwise: many Mexican desks run their browsers in English."""
    if request.path.startswith("/api/"):
        return "en" if request.META.get("HTTP_ACCEPT_LANGUAGE", "").lower().startswith("en") else settings.LANGUAGE_CODE
    if (chosen := request.COOKIES.get(settings.LANGUAGE_COOKIE_NAME, "")) in dict(settings.LANGUAGES):
        return chosen
    return request.user.language if isinstance(request.user, User) else settings.LANGUAGE_CODE
