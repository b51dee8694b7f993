from typing import Any

from rest_framework import serializers as s

from apps.clients import rules
from apps.clients.merging import Outcome
from apps.core.rest.edits import Editable
from apps.core.rest.fields import Attachment, Figure, Id, Input
from apps.core.rest.schema import Problem


class RegisterSearch(Input):
    text = s.CharField(required=False, allow_blank=True, max_length=150, help_text="Of a name, a contract or an RFC.")
    is_active = s.BooleanField(required=False)


class RegisteredClient(Editable):
    id = s.IntegerField(read_only=True)
    name = s.CharField(max_length=rules.LONGEST_NAME)
    contract = s.CharField(max_length=20, required=False, allow_blank=True)
    rfc = s.CharField(max_length=20, required=False, allow_blank=True)
    is_active = s.BooleanField(required=False)
    is_from_contract = s.BooleanField(read_only=True, help_text="The brokerage's back office keeps it.")
    has_limits = s.BooleanField(read_only=True)
    confirm = s.BooleanField(
        source="is_confirmed",
        write_only=True,
        default=False,
        help_text="Saves it in spite of a near match, a shared RFC or a wrong check digit.",
    )


class ClientLimit(Input):
    issuer = Id(source="issuer_id", allow_null=True, default=None)
    band = s.IntegerField(allow_null=True, default=None, help_text="From 1, AAA, to 6, unrated. It covers worse ones.")
    amount = Figure()


class ClientLimits(Editable):
    limits = s.ListField(
        child=ClientLimit(), max_length=1000, help_text="One with no issuer or band is for each issuer that has none."
    )


class LimitIssuer(s.Serializer):
    id = s.IntegerField()
    code = s.CharField()
    name = s.CharField()


class RegisterUpload(Attachment):
    confirm = s.BooleanField(default=False, help_text="Also stores the rows that have `doubts`.")
    version = s.CharField(default="", max_length=100, help_text="A preview's. If that no longer holds, it gets 409.")

    def validate(self, attrs: dict[str, Any]) -> Any:
        return {"data": super().validate(attrs).content, "is_confirmed": attrs["confirm"], "version": attrs["version"]}


class RegisterRow(s.Serializer):
    row = s.IntegerField()
    name = s.CharField()
    contract = s.CharField(allow_blank=True)
    rfc = s.CharField(allow_blank=True)
    outcome = s.ChoiceField(Outcome.choices)
    doubts = Problem(many=True)


class RegisterPreview(s.Serializer):
    rows = RegisterRow(many=True)
    warnings = Problem(many=True)
    version = s.CharField()
