"""Every refusal leaves the API in one shape."""

from collections.abc import Iterable, Iterator
from typing import Any

from django.core.exceptions import RequestDataTooBig
from django.http import Http404
from django.utils.translation import gettext
from rest_framework import exceptions
from rest_framework.response import Response

from apps.core.refusals import Problem, Refusal, TooMany
from apps.core.rest.parsing import too_large


def describe(problems: Iterable[Problem]) -> list[dict[str, str | None]]:
    return [{"code": problem.code, "detail": problem.detail(gettext), "attr": problem.attr} for problem in problems]


def handle(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, Refusal):
        errors = describe(error.problems)
        wait = {"Retry-After": str(error.problems[0].params["seconds"])} if isinstance(error, TooMany) else None
        return Response({"errors": errors}, status=error.status, headers=wait)
    if isinstance(error, RequestDataTooBig):
        error = too_large()
    if isinstance(error, Http404):
        error = exceptions.NotFound(gettext("It does not exist, or it is not yours to see."))
    if not isinstance(error, exceptions.APIException):
        return None
    headers = {"WWW-Authenticate": "Bearer"} if error.status_code == 401 else None
    return Response({"errors": list(_flatten(error.detail, ()))}, status=error.status_code, headers=headers)


def _flatten(detail: Any, path: tuple[str, ...]) -> Iterator[dict[str, Any]]:
    if isinstance(detail, dict):
        for name, inner in detail.items():
            yield from _flatten(inner, path if name == "non_field_errors" else (*path, _printable(str(name))))
    elif isinstance(detail, list):
        for index, inner in enumerate(detail):
            yield from _flatten(inner, path if isinstance(inner, str) else (*path, str(index)))
    else:
        yield {"code": detail.code, "detail": _printable(detail), "attr": ".".join(path) or None}


def _printable(text: str) -> str:
    """An error may quote the caller's input, and a lone surrogate in it could not be sent back."""
    return text.encode(errors="replace").decode()
