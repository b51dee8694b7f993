from decimal import Decimal
from typing import Any

from drf_spectacular.utils import extend_schema_field

from apps.bids.rules.entry import NONCOMPETITIVE
from apps.core.rest.fields import Figure


@extend_schema_field({"type": "string", "pattern": r"^(NC|-?[0-9]{1,20}(\.[0-9]{1,20})?)$"})
class Quote(Figure):
    """A bid's rate, or NC, which is read as None. A rate that is null or left out stays a mistake."""

    def to_internal_value(self, data: Any) -> Decimal | None:  # type: ignore[override]
        return None if data == NONCOMPETITIVE else super().to_internal_value(data)

    def to_representation(self, value: Any) -> str:
        return str(value)
