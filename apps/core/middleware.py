from collections.abc import Callable

from csp.middleware import CSPMiddleware
from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse, HttpResponseBase, HttpResponseNotAllowed
from django.utils.translation import gettext

from apps.core.refusals import Refusal
from apps.core.requests import TURN_AWAY, address_of, calling_from
from apps.core.views.errors import only_posted, problem_page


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
            # A button's own address draws no page to come back to.
            if origin := _find_referring_page(request):
                response = redirect_to_login(origin)
        elif isinstance(response, HttpResponseNotAllowed) and request.method == "GET":
            response = only_posted(request)
        response.headers.setdefault("Cache-Control", "no-store")
        return response

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not isinstance(error, Refusal):
            return None
        return problem_page(request, error.status, error.code, gettext("That could not be done"), error.detail(gettext))


def _find_referring_page(request: HttpRequest) -> str:
    """Returns the path and query of the page of this site that sent the request, if it is another page."""
    site = request.build_absolute_uri("/")
    referrer = request.headers.get("Referer", "")
    page = f"/{referrer.removeprefix(site)}"
    return page if referrer.startswith(site) and page.partition("?")[0] != request.path else ""


def _was_posted_signed_out(request: HttpRequest, response: HttpResponse) -> bool:
    if request.method != "POST" or response.status_code != 302 or request.resolver_match is None:
        return False
    # A script that saves as its user types tries again and again, and says so on its own page.
    if "X-Background" in request.headers:
        return False
    return getattr(request.resolver_match.func, "login_required", True) and not request.user.is_authenticated


class ProxyMiddleware:
    """Comes first, and tells Django of TLS at the proxy, and the audit trail of the caller's address."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        # Behind a proxy that does not name the scheme, a redirect to HTTPS would never end.
        request.META.setdefault("HTTP_X_FORWARDED_PROTO", "https")
        with calling_from(address_of(request)):
            return self.get_response(request)


class PolicyMiddleware(CSPMiddleware):
    """Gives every answer but a PDF its Content-Security-Policy, which would block a browser's viewer as a plug-in."""

    def process_response(self, request: HttpRequest, response: HttpResponseBase) -> HttpResponseBase:
        if response.get("Content-Type") == "application/pdf":
            return response
        return super().process_response(request, response)
