"""Django's WSGI handler under uvicorn, which is faster than its ASGI one, with live streams on the same port."""

from typing import Any

from a2wsgi import WSGIMiddleware
from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver

from apps.notifications.streams import LiveStreams
from config.bodies import WholeBodies, reading_whole_bodies
from config.frames import with_room
from config.lanes import SlowLane

# Fewer threads than pooled connections, so a request never waits for one.
THREADS = 8

_handler = reading_whole_bodies(get_wsgi_application())


def _answer(environ: Any, start_response: Any) -> Any:
    # The API's calls are shallow, and making room would add a twentieth to a bid's time.
    if environ["PATH_INFO"].startswith("/api/"):
        return _handler(environ, start_response)
    return with_room(_handler, environ, start_response)


_django = WSGIMiddleware(_answer, workers=THREADS)
get_resolver().check()
application = LiveStreams(SlowLane(WholeBodies(_django)))
