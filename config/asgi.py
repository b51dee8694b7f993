"""Django's WSGI handler under uvicorn, which is faster than its ASGI one, with live streams on the same port."""

from a2wsgi import WSGIMiddleware
from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver

from apps.notifications.streams import LiveStreams

# Fewer threads than pooled connections, so a request never waits for one.
THREADS = 8

_django = WSGIMiddleware(get_wsgi_application(), workers=THREADS)  # type: ignore[arg-type]
get_resolver().check()
application = LiveStreams(_django)
