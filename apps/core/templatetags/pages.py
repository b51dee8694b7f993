"""Small parts of pages."""

from typing import Any

from django import template
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString

from apps.core.requests import LARGEST_BODY
from apps.core.views.errors import too_large_text

register = template.Library()
_TONES = {
    "allocated": "settled done applied placed returned upheld filled next sent released confirmed agreed traded",
    "closed": "offered proposed requested reviewing filed adjusting held paused awaiting_release to_send",
    "cancelled": "failed overdue rejected no_rate refused declined lapsed missed to_cancel no_account no_other_account",
    "published": "pending announced running waiting working started",
}
_TONE_OF = {state: tone for tone, states in _TONES.items() for state in states.split()}


@register.simple_tag(takes_context=True)
def tab(context: Any, name: str, label: str, also: str = "") -> SafeString:
    """A link that is marked on its own page, and on those that `also` gives by a route's name or a /path/ prefix."""
    request = context["request"]
    others = tuple(also.split())
    match = request.resolver_match
    if match is not None and (match.url_name in (name, *others) or request.path.startswith(others)):
        return format_html('<a href="{}" aria-current="page">{}</a>', reverse(name), label)
    return format_html('<a href="{}">{}</a>', reverse(name), label)


@register.simple_tag
def upload_limit() -> SafeString:
    """Lets the page's script refuse a file that the server would."""
    return format_html(
        '<meta name="uploads" data-largest-body="{}" data-too-large="{}">', LARGEST_BODY, too_large_text()
    )


@register.filter
def tone(state: str) -> str:
    """A badge's colour."""
    return _TONE_OF.get(state, "")


@register.filter
def split(words: str) -> list[str]:
    return words.split()
