"""Receives each request's body before it takes a thread, so that slow senders cannot starve the bidders."""

import json
from tempfile import SpooledTemporaryFile
from typing import Any

LARGEST_BODY = 24 * 2**20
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
        if int(dict(scope["headers"]).get(b"content-length", 0)) > LARGEST_BODY:
            await _too_large(send)
            return
        with SpooledTemporaryFile(_IN_MEMORY) as body:
            more = True
            while more:
                if (message := await receive())["type"] == "http.disconnect":
                    return
                body.write(message["body"])
                more = message.get("more_body", False)
                if body.tell() > LARGEST_BODY:
                    await _too_large(send)
                    return
            await self.app({**scope, _KEY: body}, receive, send)


def reading_whole_bodies(app: Any) -> Any:
    """The WSGI half."""

    def application(environ: dict[str, Any], start_response: Any) -> Any:
        if body := environ["asgi.scope"].get(_KEY):
            # Counted here, since a chunked request states no length.
            environ.update({"CONTENT_LENGTH": str(body.tell()), "wsgi.input": body})
            body.seek(0)
        return app(environ, start_response)

    return application


async def _too_large(send: Any) -> None:
    error = {"code": "body_too_large", "detail": "The request is larger than 24 MB.", "attr": None}
    await send({"type": "http.response.start", "status": 413, "headers": [(b"content-type", b"application/json")]})
    await send({"type": "http.response.body", "body": json.dumps({"errors": [error]}).encode()})
