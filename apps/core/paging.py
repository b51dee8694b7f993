"""Cuts a list into pages. No page counts its list, so a long list costs no more than a short one."""

from collections.abc import Iterable
from typing import Any

from django.core.paginator import EmptyPage
from django.db.models import QuerySet
from django.http import HttpRequest
from django_tables2 import LazyPaginator

from apps.core import lookups

PAGE_SIZE = 50
LAST_PAGE = 10**6
# A search that no index serves reads this many rows for one page.
MOST_SEARCHED = 30_000


class Page(list[Any]):
    """The rows of one page, with the links that `components/pager.html` draws."""

    def __init__(self, rows: Iterable[Any]) -> None:
        super().__init__(rows)
        self.previous_link = ""
        self.next_link = ""
        # A numbered page knows where its rows stand. A page of the latest rows does not.
        self.first_row: int | None = None
        self.last_row: int | None = None
        self.stopped_early = False


def link_with(request: HttpRequest, **changes: object) -> str:
    """Returns this page's address with some of its query changed. None takes a name out."""
    query = request.GET.copy()
    for name, value in changes.items():
        if value is None:
            query.pop(name, None)
        else:
            query[name] = str(value)
    return f"{request.path}?{query.urlencode()}".removesuffix("?")


def page_of(request: HttpRequest, rows: Any, size: int = PAGE_SIZE, *, field: str = "page") -> Page:
    """Returns the numbered page that the query asks for, or the first if there is no such page."""
    pages = LazyPaginator(rows, size)
    wanted = lookups.number(request.GET.get(field, "")) or 1
    try:
        found = pages.page(min(wanted, LAST_PAGE))
    except EmptyPage:
        found = pages.page(1)
    page = Page(found.object_list)
    page.first_row = (found.number - 1) * size + 1
    page.last_row = page.first_row + len(page) - 1
    if found.has_previous():
        page.previous_link = link_with(request, **{field: found.number - 1})
    if found.has_next():
        page.next_link = link_with(request, **{field: found.number + 1})
    return page


def latest_page_of(request: HttpRequest, rows: QuerySet[Any], size: int, *, by: str = "id") -> Page:
    """Returns a page of a list of millions, latest first. It goes on from a key, so every page costs the same."""
    found = list(_older_than_asked(request, rows, by).order_by(f"-{by}")[: size + 1])
    page = Page(found[:size])
    if request.GET.get("before"):
        page.previous_link = link_with(request, before=None)
    if len(found) > size:
        page.next_link = link_with(request, before=getattr(page[-1], by))
    return page


def searched_page_of(request: HttpRequest, among: QuerySet[Any], matches: QuerySet[Any], size: int) -> Page:
    """Returns the latest matches of a search that no index serves. The next page goes on from where this stopped."""
    ids = _older_than_asked(request, among, "id").order_by("-id").values_list("id", flat=True)
    first_unread = ids[MOST_SEARCHED : MOST_SEARCHED + 1].first()
    page = latest_page_of(request, matches.filter(id__gt=first_unread or 0), size)
    if first_unread and not page.next_link:
        page.next_link = link_with(request, before=first_unread + 1)
        page.stopped_early = True
    return page


def _older_than_asked(request: HttpRequest, rows: QuerySet[Any], by: str) -> QuerySet[Any]:
    before = lookups.number(request.GET.get("before", ""))
    return rows if before is None else rows.filter(**{f"{by}__lt": before})
