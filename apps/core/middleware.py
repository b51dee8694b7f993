from collections.abc import Callable

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext

from apps.core.refusals import Refusal
from apps.core.requests import TURN_AWAY
from apps.core.views.errors import problem_page

POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
    "form-action 'self'; frame-ancestors 'none'; base-uri 'none'"
)


class RefusalMiddleware:
    """Explains a request that was turned away, or a refusal that no form caught.

    It also keeps every answer out of caches, as most hold something private.
    """

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if turn_away := request.META.get("asgi.scope", {}).get(TURN_AWAY):
            response = turn_away(request)
        else:
            response = self.get_response(request)
        if _was_posted_signed_out(request, response):
            text = gettext("Your session had ended, so nothing was sent. Sign in, and then send it again.")
            messages.error(request, text, extra_tags="turned-away")
        response.headers.setdefault("Cache-Control", "no-store")
        return response

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not isinstance(error, Refusal):
            return None
        return problem_page(request, error.status, error.code, gettext("That could not be done"), error.detail(gettext))


def _was_posted_signed_out(request: HttpRequest, response: HttpResponse) -> bool:
    if request.method != "POST" or response.status_code != 302 or request.resolver_match is None:
        return False
    return getattr(request.resolver_match.func, "login_required", True) and not request.user.is_authenticated


class SafeguardMiddleware:
    """Comes first. It tells Django of TLS at the proxy, and gives every answer its Content-Security-Policy."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        # Behind a proxy that does not name the scheme, a redirect to HTTPS would never end.
        request.META.setdefault("HTTP_X_FORWARDED_PROTO", "https")
        response = self.get_response(request)
        # A browser's PDF viewer is a plug-in, which the policy would block.
        if response.get("Content-Type") != "application/pdf":
            response["Content-Security-Policy"] = POLICY
        return response
