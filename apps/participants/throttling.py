"""Rate limits on the routes that need no sign-in. Each web process counts in its own memory, with no Redis."""

import math
from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from rest_framework.permissions import AllowAny
from rest_framework.throttling import SimpleRateThrottle

from apps.core.requests import address_of
from apps.core.views.errors import problem_page
from apps.participants.rules import network_of, site_of

PER_MINUTE = {"pages": 120, "heavy": 30, "links": 10}
# An IPv6 site may hold many visitors' networks.
NETWORKS_PER_SITE = 5
# Anyone at a bidder's address could spend an allowance for these, and so could a foreign page open in its browser.
# They cost about as much as a refusal. Passwords and codes have limits of their own.
_WAY_IN = {
    "choose-password",
    "demo-role",
    "forgot-password",
    "language",
    "open-link",
    "passkey-sign-in",
    "provider-return",
    "provider-sign-in",
    "provider-user",
    "second-step",
    "sign-in",
    "sign-out",
}
_HEAVY = {"api:schema", "public-file"}


class _Allowance(SimpleRateThrottle):
    def __init__(self, name: str, per_minute: int) -> None:
        self.name = name
        self.rate = f"{per_minute}/minute"
        super().__init__()

    def get_cache_key(self, request: Any, view: Any) -> str:
        return self.name


class ThrottleMiddleware:
    """Limits visitors only. It follows the CSRF check, so another site's forms spend nothing."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        return self.get_response(request)

    def process_view(self, request: Any, view: Any, *arguments: Any) -> HttpResponse | None:
        if not _is_open_to_visitors(view):
            return None
        kind = _classify(request.resolver_match.view_name, request.method)
        if kind is None or request.user.is_authenticated:
            return None
        address = address_of(request)
        allowances = [
            _Allowance(f"{kind}|network|{network_of(address)}", PER_MINUTE[kind]),
            _Allowance(f"{kind}|site|{site_of(address)}", PER_MINUTE[kind] * NETWORKS_PER_SITE),
        ]
        for allowance in allowances:
            if not allowance.allow_request(request, view):
                return _refuse(request, seconds=math.ceil(allowance.wait() or 1))
        return None


def _is_open_to_visitors(view: Any) -> bool:
    if api_view := getattr(view, "cls", None):
        return AllowAny in api_view.permission_classes
    return not getattr(view, "login_required", True)


def _classify(route: str, method: str) -> str | None:
    """Returns the allowance that a request spends, or None for one that is never refused."""
    if route == "forgot-password" and method == "POST":
        return "links"
    if route == "health" or route in _WAY_IN:
        return None
    if route in _HEAVY or method == "POST":
        return "heavy"
    return "pages"


def _refuse(request: HttpRequest, *, seconds: int) -> HttpResponse:
    detail = _("Too many requests came from your network. Try again in %(seconds)s seconds, or sign in.")
    response = problem_page(request, 429, "too_many_requests", _("Too many requests"), detail % {"seconds": seconds})
    response["Retry-After"] = str(seconds)
    return response
