"""What every operation in the OpenAPI schema shares."""

import json
import re
import threading
from typing import Any

from django.conf import settings
from django.utils.translation import get_language, override
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request

from apps.core import downloads

KEY = OpenApiParameter(
    "Idempotency-Key",
    location=OpenApiParameter.HEADER,
    required=True,
    description="New for each distinct request. Repeat it to retry safely.",
)


def files(*extensions: str) -> dict[tuple[int, str], Any]:
    """Describes an answer that is a file of one of these kinds.

    Generators of clients take the first type that they know, and most know a PDF or a workbook only as bytes.
    """
    kinds = ["application/octet-stream", *(downloads.TYPES[one].partition(";")[0] for one in extensions)]
    return {(200, kind): OpenApiTypes.OBJECT if kind == "application/json" else OpenApiTypes.BINARY for kind in kinds}


def commits(request: Any, response: Any, status: int = 201) -> Any:
    """Describes a POST that needs an idempotency key."""
    return extend_schema(request=request, responses={status: response}, parameters=[KEY])


def key_of(request: Request) -> str:
    return request.META.get("HTTP_IDEMPOTENCY_KEY", "")


class Problem(serializers.Serializer):
    code = serializers.CharField()
    detail = serializers.CharField()
    attr = serializers.CharField(allow_null=True)


class Refused(serializers.Serializer):
    def get_fields(self) -> dict[str, Any]:
        # As an attribute it would shadow the serializer's own `errors`.
        return {"errors": Problem(many=True)}


class Schema(AutoSchema):
    def get_operation_id(self) -> str:
        name = re.sub(r"(?<!^)(?=[A-Z])", "_", type(self.view).__name__).lower()
        return f"{self.method.lower()}_{name}"

    def get_tags(self) -> list[str]:
        return [type(self.view).__module__.split(".")[1]]

    def _map_serializer_field(self, field: Any, direction: Any, bypass_extensions: bool = False) -> Any:
        found = super()._map_serializer_field(field, direction, bypass_extensions)
        if isinstance(field, serializers.TimeField):
            # These are a venue's local times, and JSON Schema's "time" needs an offset.
            found = {**found, "format": "local-time", "pattern": r"^[0-2][0-9]:[0-5][0-9](:[0-5][0-9](\.[0-9]+)?)?$"}
        if direction == "request" and found and "default" in found:
            # A generated client sends a default as if it were chosen, so a change would not keep what it leaves out.
            if default := found.pop("default"):
                found["description"] = (
                    f"{found.get('description', '')} By default {json.dumps(default, default=str)}.".strip()
                )
        return found

    def _get_response_bodies(self, direction: Any = "response") -> Any:
        refused = self._get_response_for_code(Refused, "4XX", direction=direction)
        return {**super()._get_response_bodies(direction), "4XX": refused}


class Remembered(SchemaGenerator):
    """Anyone may ask for the schema, and building it takes seconds. Only a new release changes it."""

    _built: dict[str, Any] = {}
    _building = threading.Lock()

    def get_schema(self, request: Any = None, public: bool = False) -> Any:
        with self._building:
            if (language := "en" if get_language() == "en" else "es") not in self._built:
                with override(language if language == "en" else settings.LANGUAGE_CODE):
                    self._built[language] = super().get_schema(request, public)
            return self._built[language]
