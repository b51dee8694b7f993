"""The API's side of `core.edits`: a change may say what its caller saw."""

import json
from collections.abc import Mapping
from decimal import Decimal, InvalidOperation
from typing import Any

from django.utils.translation import gettext as _
from rest_framework import serializers
from rest_framework.utils.encoders import JSONEncoder

from apps.core.edits import refuse_changes
from apps.core.rest.fields import Input


class Editable(Input):
    seen = serializers.DictField(
        write_only=True,
        required=False,
        help_text="Any of this resource's fields as you last read them. If one has changed, the answer is 409.",
    )

    def to_internal_value(self, data: Any) -> Any:
        values = super().to_internal_value(data)
        values.pop("seen", None)
        return values

    @classmethod
    def read_change(cls, data: Any, current: Mapping[str, Any]) -> Any:
        """Reads a change to the resource that the API now shows as `current`. The view is marked `edits_in_turn`."""
        change = cls.read(data)
        seen = data.get("seen", {})
        now = json.loads(json.dumps(current, cls=JSONEncoder))
        if unknown := sorted(seen.keys() - now.keys()):
            message = _("There is no such field.")
            raise serializers.ValidationError({"seen": {name: [message] for name in unknown[:20]}}, "unknown_field")
        moved = [name for name in seen if not _is_same(seen[name], now[name])]
        # A retry finds its own values.
        unasked = [name for name in moved if name not in data or not _is_same(data[name], now[name])]
        refuse_changes((name, _spell(seen[name]), _spell(now[name])) for name in unasked)
        return change


def _is_same(one: Any, other: Any) -> bool:
    """The API gives "0.2500" for the "0.25" that was sent, and a list in its own order."""
    if isinstance(one, list) and isinstance(other, list):
        return sorted(map(_spell, one)) == sorted(map(_spell, other))
    try:
        return one == other or Decimal(str(one)) == Decimal(str(other))
    except InvalidOperation:
        return False


def _spell(value: Any) -> str:
    return json.dumps(value, cls=JSONEncoder, ensure_ascii=False)[:200]
