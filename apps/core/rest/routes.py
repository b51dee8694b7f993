from collections.abc import Sequence
from typing import Any

from django.urls import ResolverMatch, URLResolver
from django.urls.resolvers import RoutePattern

_MOST_KEPT = 2000
# Some routes take any text, and a visitor must not be able to fill the memory with it.
_LONGEST_KEPT = 200


class RememberingResolver(URLResolver):
    """Django tries each route in turn, and a program or a live page asks for the same few addresses over and over."""

    def __init__(self, prefix: str, routes: Sequence[Any], namespace: str | None = None) -> None:
        super().__init__(RoutePattern(prefix), routes, app_name=namespace, namespace=namespace)
        self._found: dict[str, ResolverMatch] = {}

    def resolve(self, path: Any) -> ResolverMatch:
        if len(path) > _LONGEST_KEPT:
            return super().resolve(path)
        if (found := self._found.get(path)) is None:
            found = super().resolve(path)
            found.tried = None
            if len(self._found) >= _MOST_KEPT:
                self._found.clear()
            self._found[path] = found
        return found
