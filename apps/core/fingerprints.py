"""Fixes how a value is spelt in an idempotency key's fingerprint, which is a hash of its `repr`.

Stored keys outlive a release. So a class that is part of a request states its spelling, and can then be renamed or
given new fields without turning a retry into a conflict.
"""

from collections.abc import Callable
from enum import Enum
from typing import Any, TypeVar

Kind = TypeVar("Kind", bound=type)


def hashed_as(name: str, fields: str = "", *, optional: str = "") -> Callable[[Kind], Kind]:
    """Spells a value as `name(field=value, ...)`, or an enumeration's member as `name.MEMBER`.

    Neither `name` nor `fields` may ever change. A field that is added later is `optional`, and is left out when None.
    """

    def spell(value: Any) -> str:
        if isinstance(value, Enum):
            return f"{name}.{value.name}"
        given = [field for field in optional.split() if getattr(value, field) is not None]
        pairs = [f"{field}={getattr(value, field)!r}" for field in [*fields.split(), *given]]
        return f"{name}({', '.join(pairs)})"

    def decorate(kind: Kind) -> Kind:
        kind.__repr__ = spell  # type: ignore[method-assign,assignment]
        return kind

    return decorate
