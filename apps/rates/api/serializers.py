from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers as s

from apps.core.rest.edits import Editable
from apps.core.rest.errors import describe
from apps.core.rest.fields import Attachment, Day, Figure, Id, Input
from apps.core.rest.schema import Problem
from apps.rates.api.fields import SeriesCode
from apps.rates.models import Fetcher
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
    missing_days = s.ListField(child=s.DateField(), help_text="Days in that period that lack a value.")


class ReferencePreview(s.Serializer):
    version = s.CharField()
    series = SeriesPreview(many=True)
    unread_columns = s.ListField(source="sheet.unread_columns", child=s.CharField())
    early_rows = s.IntegerField(source="sheet.early_rows", help_text="Rows from before 2001, which are not kept.")
    coming_values = s.IntegerField(
        source="sheet.coming_values", help_text="Rates that the SIE dates after today, which are not kept yet."
    )
    warnings = s.SerializerMethodField(help_text="While there are any, storing the sheet needs `confirm`.")

    @extend_schema_field(Problem(many=True))
    def get_warnings(self, preview: Preview) -> list[dict[str, str | None]]:
        return describe(preview.list_unconfirmed())


class SeriesFields(Input):
    name = s.CharField(max_length=40)
    sie_id = s.CharField(max_length=12, allow_blank=True, default="", help_text="With none it is not fetched.")
    is_rate = s.BooleanField(default=True, help_text="Only a rate can be a note's reference.")
    term_days = s.IntegerField(min_value=1, max_value=366, default=28)
    is_weekly = s.BooleanField(default=False, help_text="A value then stands for up to 7 days.")


class NewSeries(SeriesFields):
    code = s.CharField(max_length=20)


class SeriesChange(SeriesFields, Editable):
    pass


class SeriesGap(s.Serializer):
    first = s.DateField()
    last = s.DateField()
    days = s.IntegerField(help_text="How many of them should have a value.")


class HeldValue(s.Serializer):
    id = s.IntegerField()
    reference = s.CharField()
    day = s.DateField()
    rate = Figure()
    stored = Figure(allow_null=True, help_text="The value that it would correct.")


class HeldValueIds(Input):
    ids = s.ListField(child=Id(), max_length=20_000)


class FetchOutcome(s.Serializer):
    finished_at = s.DateTimeField(allow_null=True)
    due_at = s.DateTimeField()
    added = s.IntegerField()
    problems = s.SerializerMethodField()

    @extend_schema_field(Problem(many=True))
    def get_problems(self, fetcher: Fetcher) -> list[dict[str, str | None]]:
        return describe(fetcher.problems)


class FetchStatus(s.Serializer):
    is_on = s.BooleanField(help_text="Whether a token is set.")
    last = FetchOutcome(source="fetcher", allow_null=True)
    held = HeldValue(source="waiting", many=True)
