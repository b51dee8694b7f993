"""Request bodies, read without a float."""

import json
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import IO, Any

from django.conf import settings
from django.utils.translation import gettext as _
from rest_framework.exceptions import ParseError
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.parsers import JSONParser
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request

from apps.core.signing import unique_keys

LARGEST_BODY: int = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
DEEPEST = 10


def too_large() -> ParseError:
    return ParseError(_("The body is larger than %(limit)s MB.") % {"limit": LARGEST_BODY // 2**20}, "body_too_large")


def _shallow(body: Any) -> Any:
    level = [body]
    for _depth in range(DEEPEST + 1):
        if not (nests := [one for one in level if type(one) in (dict, list)]):
            return body
        level = [inner for one in nests for inner in (one.values() if type(one) is dict else one)]
    raise RecursionError


class ExactJSONParser(JSONParser):
    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> Any:
        body = stream.read(LARGEST_BODY + 1)
        if len(body) > LARGEST_BODY:
            raise too_large()
        try:
            return _shallow(json.loads(body, parse_float=Decimal, parse_constant=int, object_pairs_hook=unique_keys))
        except RecursionError:
            raise ParseError(_("The body is nested more than 10 levels deep."), "body_too_deep") from None
        except (ValueError, ArithmeticError) as error:
            raise ParseError(_("The body is not valid JSON: %(cause)s") % {"cause": error}) from None


class AlwaysJSON(DefaultContentNegotiation):
    """A client that accepts only a PDF must still get its PDF, or its error."""

    def select_renderer(
        self, request: Request, renderers: Iterable[BaseRenderer], format_suffix: str | None = None
    ) -> tuple[BaseRenderer, str]:
        renderer = next(iter(renderers))
        return renderer, renderer.media_type
