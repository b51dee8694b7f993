"""The parts that pages are built from. Each is drawn by the template of its name in `templates/components/`."""

from typing import Any

from django import template
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from apps.core.paging import Page
from apps.core.tables import Table

register = template.Library()


def _draw(name: str, content: str, **context: Any) -> SafeString:
    return render_to_string(f"components/{name}.html", {"content": SafeString(content.strip()), **context})


@register.simple_block_tag
def heading(content: str, title: Any, intro: Any = "") -> SafeString:
    """A page's title, with a line under it. The block holds the page's buttons."""
    return _draw("heading", content, title=title, intro=intro)


@register.simple_block_tag
def card(content: str, title: Any = "", look: str = "") -> SafeString:
    return _draw("card", content, title=title, look=look)


@register.simple_block_tag
def figures(content: str) -> SafeString:
    """A row of large figures, each a `fact`."""
    return _draw("facts", content, look="figures")


@register.simple_block_tag
def facts(content: str) -> SafeString:
    """A column of labels and values, each a `fact`."""
    return _draw("facts", content, look="facts")


@register.simple_block_tag
def fact(content: str, label: Any) -> SafeString:
    return _draw("fact", content, label=label)


@register.simple_block_tag
def note(content: str, tone: str = "") -> SafeString:
    """A message that stands out. Its tone is `good`, `warn`, `bad` or none."""
    return _draw("note", content, tone=tone)


@register.inclusion_tag("components/badge.html")
def badge(state: str, label: Any) -> dict[str, Any]:
    return {"state": state, "label": label}


@register.inclusion_tag("components/press.html")
def press(url: str, do: str, label: Any, what: Any, look: str = "link") -> dict[str, Any]:
    """A button that acts after one question, for `acting.press`."""
    return {"url": url, "do": do, "label": label, "what": what, "look": look}


@register.inclusion_tag("components/pager.html")
def pager(page: Page) -> dict[str, Any]:
    return {"page": page}


@register.inclusion_tag("components/table.html", takes_context=True)
def table(context: template.Context, table: Table) -> dict[str, Any]:
    table.context = context
    return {"table": table}
