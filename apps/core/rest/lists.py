"""Lists as {"results": […], "next": URL}, by a cursor, so that rows arriving meanwhile shift nothing."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, wraps
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiParameter, extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from apps.core.rest.fields import Input

Handler = Callable[..., Response]
DEFAULT_SIZE, LARGEST_SIZE = 200, 1000


class _Cursor(serializers.Serializer):
    after = serializers.IntegerField(min_value=0, max_value=2**62, default=0)
    limit = serializers.IntegerField(min_value=1, max_value=LARGEST_SIZE, default=DEFAULT_SIZE)


def read_cursor(request: Request) -> tuple[int, int]:
    """Returns `after` and `limit`."""
    cursor = _Cursor(data=request.query_params)
    cursor.is_valid(raise_exception=True)
    return cursor.validated_data["after"], cursor.validated_data["limit"]


def listed(
    request: Request,
    rows: QuerySet[Any],
    item: type[serializers.Serializer],
    *,
    by: str = "id",
    context: Mapping[str, Any] | None = None,
    describe: Callable[[list[Any]], Sequence[Any]] = list,
) -> Response:
    """Answers with one page. `describe` turns its rows into what `item` reads."""
    after, limit = read_cursor(request)
    page = list(rows.filter(**{f"{by}__gt": after}).order_by(by)[: limit + 1])
    following = None
    if len(page) > limit:
        following = replace_query_param(request.build_absolute_uri(), "after", getattr(page[limit - 1], by))
    results = item(describe(page[:limit]), many=True, context=dict(context or {})).data
    return Response({"results": results, "next": following})


def filters(request: Request, kind: type[Input]) -> dict[str, Any]:
    """The query string, apart from the cursor."""
    return kind.read(
        {name: text for name, text in request.query_params.dict().items() if name not in ("after", "limit")}
    )


def whole_list(
    rows: Sequence[Any], item: type[serializers.Serializer], *, context: Mapping[str, Any] | None = None
) -> Response:
    """For what is computed whole anyway."""
    return Response({"results": item(rows, many=True, context=dict(context or {})).data, "next": None})


@cache
def _page_of(item: type[serializers.Serializer]) -> serializers.Serializer:
    fields: dict[str, Any] = {"results": item(many=True), "next": serializers.URLField(allow_null=True)}
    # As drf-spectacular names the item itself.
    name = item.__name__.removesuffix("Serializer")
    return inline_serializer(f"{name}List", fields)


def narrow(request: Request, rows: QuerySet[Any], kind: type[Input]) -> QuerySet[Any]:
    """Applies a list's filters, each of which has its lookup as its `source`."""
    return rows.filter(**filters(request, kind))


def lists(item: type[serializers.Serializer], *parameters: Any) -> Callable[[Handler], Handler]:
    """Describes a list route in the OpenAPI schema, and makes it refuse any parameter that is not described."""
    described = [*(OpenApiParameter(name, int) for name in ("after", "limit")), *parameters]

    @cache
    def list_names() -> set[str]:
        return {
            name for one in described for name in ([one.name] if isinstance(one, OpenApiParameter) else one().fields)
        }

    def decorate(handler: Handler) -> Handler:
        @wraps(handler)
        def checked(view: Any, request: Request, **arguments: Any) -> Response:
            # Or a filter that the list lacks would quietly give every row.
            if unknown := sorted(request.query_params.keys() - list_names()):
                message = _("This list has no such parameter. It takes: %(names)s.")
                detail = [message % {"names": ", ".join(sorted(list_names()))}]
                raise serializers.ValidationError(dict.fromkeys(unknown[:20], detail), "unknown_field")
            return handler(view, request, **arguments)

        return extend_schema(responses=_page_of(item), parameters=described)(checked)

    return decorate
