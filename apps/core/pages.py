"""Small parts that many pages share."""

from collections.abc import Callable
from datetime import date
from functools import cache, cached_property
from typing import Any
from uuid import UUID

from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.http import url_has_allowed_host_and_scheme

from apps.core import lookups

COUNTED, SEARCHED = 10_000, 30_000


class DayConverter:
    """A date in a URL, as `<day:name>`."""

    regex = "[0-9]{4}-[0-9]{2}-[0-9]{2}"
    to_python = staticmethod(date.fromisoformat)
    to_url = staticmethod(str)


class _Pages(Paginator[Any]):
    """Counts only so far past the page shown, so that a long list costs no more than a short one."""

    most: int

    @cached_property
    def count(self) -> int:
        rows: Any = self.object_list
        return (
            rows.order_by()[: self.most].count()
            if isinstance(rows, QuerySet) and not rows.query.is_sliced
            else len(rows)
        )

    @property
    def has_more(self) -> bool:
        return self.count == self.most


def page_of(request: HttpRequest, rows: Any, size: int = 50) -> Page[Any]:
    pages, wanted = _Pages(rows, size), request.GET.get("page", "")
    number = int(wanted) if wanted.isdecimal() and len(wanted) < 10 else 1
    pages.most = (number * size // COUNTED + 1) * COUNTED
    return pages.get_page(number)


class Rows(list[Any]):
    """A page of a long list, latest first. It never counts the list, so its cost does not grow with it."""

    older: int | None = None
    stopped_early = False

    @staticmethod
    def before(request: HttpRequest, rows: QuerySet[Any], by: str = "id") -> QuerySet[Any]:
        before = lookups.number(request.GET.get("before", ""))
        return rows if before is None else rows.filter(**{f"{by}__lt": before})

    @classmethod
    def of(cls, request: HttpRequest, rows: QuerySet[Any], *, by: str = "id", size: int = 50) -> "Rows":
        found = list(cls.before(request, rows, by).order_by(f"-{by}")[: size + 1])
        page = cls(found[:size])
        page.older = getattr(page[-1], by) if found[size:] else None
        return page


def searched(request: HttpRequest, among: QuerySet[Any], matches: QuerySet[Any], *, size: int = 50) -> Rows:
    """For a search that no index serves. A page reads only so many rows, and `older` goes on from there."""
    edge = Rows.before(request, among).order_by("-id").values_list("id", flat=True)[SEARCHED : SEARCHED + 1].first()
    page = Rows.of(request, matches.filter(id__gt=edge or 0), size=size)
    if edge and page.older is None:
        page.older, page.stopped_early = edge + 1, True
    return page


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
