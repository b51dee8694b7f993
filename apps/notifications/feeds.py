"""One stream for all of a browser's tabs. A browser allows six connections to a host, and a bid needs one."""

from django.http import Http404, HttpRequest
from django.urls import resolve

from apps.core.refusals import Forbidden
from apps.notifications import live
from apps.participants.access import caller

MOST_FEEDS = 30


def join_feeds(request: HttpRequest) -> live.Stream:
    """Streams each feed that `follow` gives the address of. One that this user may not hear is left out."""
    inbox = live.notices(caller(request).id)
    topics_by_feed = {}
    for address in request.GET.getlist("follow")[:MOST_FEEDS]:
        if topics := _ask_for_topics(request, address):
            topics_by_feed[address] = [*topics, inbox]
    return live.Stream(topics_by_feed)


def _ask_for_topics(request: HttpRequest, address: str) -> list[str]:
    """Asks the feed's own view, so that the same check decides. Only a route named as a stream is ever called."""
    try:
        route = resolve(address)
        if not (route.url_name or "").endswith("stream"):
            return []
        return route.func(request, **route.kwargs).topics_by_feed[live.ONLY_FEED]
    except (Http404, Forbidden):
        return []
