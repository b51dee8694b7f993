from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext

from apps.core.refusals import Refusal
from apps.core.views.errors import problem_page

POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
    "form-action 'self'; frame-ancestors 'none'; base-uri 'none'"
)


class RefusalMiddleware:
    """Shows a refusal that no form caught, and keeps every answer out of caches, as most hold something private."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        response = self.get_response(request)
        response.headers.setdefault("Cache-Control", "no-store")
        return response

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not isinstance(error, Refusal):
            return None
        return problem_page(request, error.status, error.code, gettext("That could not be done"), error.detail(gettext))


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
