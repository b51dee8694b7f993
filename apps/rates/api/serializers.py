from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers as s

from apps.core.rest.errors import describe
from apps.core.rest.fields import Attachment, Day, Figure, Input
from apps.core.rest.schema import Problem
from apps.rates.api.fields import SeriesCode
from apps.rates.rules.preview import Preview


class ReferenceRate(Input):
    reference = SeriesCode()
    day = Day()
    rate = Figure()
    substitute = s.CharField(
        max_length=200, allow_blank=True, default="", help_text="Why it stands in for a value that was not published."
    )

    def to_representation(self, value: Any) -> dict[str, Any]:
        return super().to_representation(value) | {"substitute": value.substitute_reason}


class ReferenceSheet(Attachment):
    confirm = s.BooleanField(
        default=False, help_text="Needed for a doubtful value, or a column of figures that is not read."
    )
    version = s.CharField(max_length=64, default="", help_text="The preview's. If it has changed, the answer is 409.")

    def validate(self, attrs: dict[str, Any]) -> Any:
        content = super().validate(attrs).content
        return {"sheet": content, "is_confirmed": attrs["confirm"], "version": attrs["version"]}


class RateCorrection(s.Serializer):
    day = s.DateField()
    stored = Figure()
    rate = Figure()


class SeriesPreview(s.Serializer):
    reference = SeriesCode()
    first_day = s.DateField()
    last_day = s.DateField()
    values = s.IntegerField()
    added = s.IntegerField()
    corrections = RateCorrection(many=True)
    missing_days = s.ListField(child=s.DateField(), help_text="Business days in that period with no value.")


class ReferencePreview(s.Serializer):
    version = s.CharField()
    series = SeriesPreview(many=True)
    unread_columns = s.ListField(source="sheet.unread_columns", child=s.CharField())
    early_rows = s.IntegerField(source="sheet.early_rows", help_text="Rows from before 2001, which are not kept.")
    warnings = s.SerializerMethodField(help_text="While there are any, storing the sheet needs `confirm`.")

    @extend_schema_field(Problem(many=True))
    def get_warnings(self, preview: Preview) -> list[dict[str, str | None]]:
        return describe(preview.list_unconfirmed())
