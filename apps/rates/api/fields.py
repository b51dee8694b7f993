"""A series' code in a request. The operator can add series, so the schema cannot list them."""

from typing import Any

from django.utils.translation import gettext
from rest_framework import serializers

from apps.core.refusals import Refusal
from apps.rates.queries.series import check_reference, require_series


class SeriesCode(serializers.CharField):
    """The code of any series."""

    def __init__(self, **options: Any) -> None:
        options.setdefault("help_text", "The `code` of a series, such as `tiie_fondeo`, `tiie_28` or `cetes`.")
        super().__init__(max_length=20, **options)

    def check(self, code: str) -> None:
        require_series(code)

    def to_internal_value(self, data: Any) -> str:
        code = super().to_internal_value(data)
        try:
            self.check(code)
        except Refusal as refusal:
            raise serializers.ValidationError(refusal.detail(gettext), refusal.code) from None
        return code


class ReferenceCode(SeriesCode):
    """The code of a rate that a note can be written on."""

    def check(self, code: str) -> None:
        check_reference(code)
