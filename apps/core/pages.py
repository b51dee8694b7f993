"""Small parts that many pages share."""

from collections.abc import Callable
from datetime import date
from functools import cache
from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.http import url_has_allowed_host_and_scheme


class DayConverter:
    """A date in a URL, as `<day:name>`."""

    regex = "[0-9]{4}-[0-9]{2}-[0-9]{2}"
    to_python = staticmethod(date.fromisoformat)
    to_url = staticmethod(str)


def later(read: Callable[..., Any], *arguments: Any) -> Callable[[], Any]:
    """Puts a read off until a template uses it, which a refresh that skips its panel never does. It reads once."""
    return cache(lambda: read(*arguments))


def form_page(request: HttpRequest, form: BaseForm, *, title: str, submit: str, **more: Any) -> HttpResponse:
    """A page that is one form. `more` may hold `intro`, `back` and `danger`."""
    return render(request, "core/form_page.html", {"form": form, "title": title, "submit": submit, **more})


def named_in_query(request: HttpRequest, name: str, rows: QuerySet[Any]) -> Any:
    """The row whose UUID the query string gives, or None."""
    try:
        return rows.filter(id=UUID(request.GET.get(name, ""))).first()
    except ValueError:
        return None


def next_url(request: HttpRequest) -> str:
    wanted = request.POST.get("next") or request.GET.get("next", "")
    return wanted if wanted.startswith("/") and url_has_allowed_host_and_scheme(wanted, None) else "/"
