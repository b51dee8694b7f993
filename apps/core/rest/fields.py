"""Serializer parts that keep figures exact and mistakes loud."""

import base64
import re
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from typing import Any

from django.db.models import Model
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from apps.core.calendar import FIRST_DAY, LAST_DAY
from apps.core.downloads import File
from apps.core.money import scaled

_DECIMAL = r"^-?[0-9]{1,20}(\.[0-9]{1,20})?$"


@extend_schema_field({"type": "string", "format": "decimal", "pattern": _DECIMAL})
class Figure(serializers.Field):
    """A decimal as a plain string. Ranges and places are for the rules to check."""

    def to_internal_value(self, data: Any) -> Decimal:
        if isinstance(data, Decimal) and abs(data.adjusted()) < 20:
            data = f"{data:f}"
        if not isinstance(data, str | int) or not re.fullmatch(_DECIMAL, str(data)):
            raise serializers.ValidationError(_('Send a plain decimal, like "30000000" or "7.25".'), "not_a_decimal")
        return Decimal(data)

    def to_representation(self, value: Decimal) -> str:
        return f"{value:f}"


class Centavos(Figure):
    """Whole centavos, given out as pesos."""

    def to_representation(self, value: Any) -> str:
        return f"{scaled(value, 2):f}"


class Id(serializers.IntegerField):
    def __init__(self, **options: Any) -> None:
        super().__init__(min_value=1, max_value=2**62, **options)


def row_of(model: type[Model], **options: Any) -> serializers.Field:
    return serializers.PrimaryKeyRelatedField(queryset=model._default_manager.all(), pk_field=Id(), **options)


def _within_years(value: date) -> None:
    if not FIRST_DAY.year <= value.year <= LAST_DAY.year:
        raise serializers.ValidationError(_("The year must be from 2001 to 2098."), "year_out_of_range")


class Day(serializers.DateField):
    default_validators = [_within_years]


class Moment(serializers.DateTimeField):
    default_validators = [_within_years]

    def enforce_timezone(self, value: datetime) -> datetime:
        _within_years(value)
        return super().enforce_timezone(value)


class Symbol(serializers.CharField):
    """A ticker or a code, however its case and spaces were typed."""

    def __init__(self, **options: Any) -> None:
        super().__init__(max_length=40, **options)

    def to_internal_value(self, data: Any) -> str:
        return " ".join(super().to_internal_value(data).upper().split())


class Input(serializers.Serializer):
    """Refuses unknown fields: a misspelt "percent" must not quietly turn into another bid."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, dict) and (unknown := data.keys() - self.fields.keys()):
            message = _("There is no such field.")
            raise serializers.ValidationError({name: [message] for name in sorted(unknown)[:20]}, "unknown_field")
        return super().to_internal_value(data)

    @classmethod
    def read(cls, data: Any) -> Any:
        return _reader(cls).run_validation(data)


class Filter(Input):
    """A list's filters, all of them optional."""

    def get_fields(self) -> dict[str, Any]:
        fields = super().get_fields()
        for field in fields.values():
            field.required = False
        return fields


class Attachment(Input):
    name = serializers.CharField(max_length=150)
    content = serializers.CharField(help_text="Base64.")

    def validate(self, attrs: dict[str, Any]) -> File:
        try:
            return File(attrs["name"], base64.b64decode(attrs["content"], validate=True))
        except ValueError:
            raise serializers.ValidationError({"content": _("This is not Base64.")}, "not_base64") from None


class Reason(Input):
    reason = serializers.CharField(max_length=300)


class Answer(Input):
    is_accepted = serializers.BooleanField()


@cache
def _reader(kind: type[Input]) -> Input:
    """Building its fields costs more than using them, and validation keeps no state in them."""
    return kind()
