"""Answers a live page's refresh with the panels that it asks for, and nothing else.

A refresh goes to the page's own address, so the same view checks who may see it.
"""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse

WANTED_HEADER = "X-Live-Refresh"
EVERY_PANEL = "*"


class Refresh:
    """The panels that a request wants, and those drawn for it so far."""

    def __init__(self, wanted: str) -> None:
        self._wanted = set(wanted.split())
        self.drawn: list[str] = []

    def wants(self, name: str) -> bool:
        return EVERY_PANEL in self._wanted or name in self._wanted


def find_refresh(request: HttpRequest | None) -> Refresh | None:
    return getattr(request, "refresh", None)


class PanelMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if WANTED_HEADER not in request.headers:
            return self.get_response(request)
        refresh = request.refresh = Refresh(request.headers[WANTED_HEADER])  # type: ignore[attr-defined]
        response = self.get_response(request)
        if response.status_code == 200 and refresh.drawn:
            response.content = "".join(refresh.drawn)
        return response
