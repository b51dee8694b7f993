"""Django's WSGI handler under uvicorn, which is faster than its ASGI one, with live streams on the same port.

Django is set up before this is imported.
"""

from typing import Any

from django.core.handlers.wsgi import WSGIHandler
from django.urls import get_resolver

from apps.notifications.streams import LiveStreams
from config.bodies import WholeBodies, hand_over_body
from config.callers import remember_firm
from config.lanes import Lanes


class Handler(WSGIHandler):
    def __call__(self, environ: Any, start_response: Any) -> Any:
        hand_over_body(environ)
        return super().__call__(environ, start_response)

    def get_response(self, request: Any) -> Any:
        response = super().get_response(request)
        remember_firm(request)
        return response


get_resolver().check()
lanes = Lanes(Handler())
application = LiveStreams(WholeBodies(lanes))
