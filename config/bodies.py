"""Receives each request's body before it takes a thread, so that slow senders cannot starve the bidders."""

from tempfile import SpooledTemporaryFile
from typing import IO, Any

from apps.core.requests import LARGEST_BODY, TURN_AWAY
from apps.core.views import errors

_IN_MEMORY = 2**20
_KEY = "cebur.body"


class WholeBodies:
    """The ASGI half."""

    def __init__(self, app: Any) -> None:
        self.app = app

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        if scope["method"] in ("GET", "HEAD"):
            await self.app(scope, receive, send)
            return
        with SpooledTemporaryFile(_IN_MEMORY) as body:
            size = int(dict(scope["headers"]).get(b"content-length", 0))
            more = True
            while more and size <= LARGEST_BODY:
                message = await receive()
                if message["type"] == "http.disconnect":
                    return
                body.write(message["body"])
                more = message.get("more_body", False)
                size = max(size, body.tell())
            refusal = {TURN_AWAY: errors.too_large} if size > LARGEST_BODY else {}
            await self.app({**scope, _KEY: body, **refusal}, receive, send)


def size_of_body(scope: Any) -> int:
    """Counted as it was received, since a chunked request states no length."""
    return scope[_KEY].tell() if _KEY in scope else 0


def hand_over_body(environ: dict[str, Any]) -> None:
    """The WSGI half. A GET has no body to read, whatever its headers say."""
    scope = environ["asgi.scope"]
    environ["CONTENT_LENGTH"] = str(size_of_body(scope))
    body: IO[bytes] | None = scope.get(_KEY)
    if body is not None:
        body.seek(0)
        environ["wsgi.input"] = body
