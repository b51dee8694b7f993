"""Django's WSGI handler under uvicorn, which is faster than its ASGI one, with live streams on the same port."""

from functools import partial

from a2wsgi import WSGIMiddleware
from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver

from apps.notifications.streams import LiveStreams
from config.bodies import WholeBodies, reading_whole_bodies
from config.frames import with_room
from config.lanes import SlowLane

# Fewer threads than pooled connections, so a request never waits for one.
THREADS = 8

_django = WSGIMiddleware(partial(with_room, reading_whole_bodies(get_wsgi_application())), workers=THREADS)
get_resolver().check()
application = LiveStreams(SlowLane(WholeBodies(_django)))
