"""How any layer says no: a stable code, and a message that the edge translates."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self


def translatable(message: str) -> str:
    """Import as `_` to mark a message for extraction without needing Django."""
    return message


@dataclass(frozen=True)
class Problem:
    code: str
    message: str
    attr: str | None = None
    params: Mapping[str, object] = field(default_factory=dict)

    def detail(self, translate: Callable[[str], str] = str) -> str:
        params = {k: v.detail(translate) if isinstance(v, Problem) else v for k, v in self.params.items()}
        return translate(self.message) % params

    def stored(self) -> dict[str, Any]:
        """As JSON, to be translated when it is read."""
        params = {k: v.stored() if isinstance(v, Problem) else str(v) for k, v in self.params.items()}
        return {"code": self.code, "message": self.message, "attr": self.attr, "params": params}

    @classmethod
    def restored(cls, stored: Mapping[str, Any]) -> "Problem":
        params = {k: cls.restored(v) if isinstance(v, dict) else v for k, v in stored["params"].items()}
        return cls(stored["code"], stored["message"], stored["attr"], params)

    def under(self, prefix: str) -> "Problem":
        return replace(self, attr=f"{prefix}.{self.attr}" if self.attr else prefix)


class Refusal(Exception):
    """The request breaks a rule, and nothing was changed."""

    status = 400

    def __init__(self, code: str, message: str, /, *, attr: str | None = None, **params: object) -> None:
        super().__init__(code)
        self.problems = [Problem(code, message, attr, params)]

    @classmethod
    def of(cls, problems: Iterable[Problem]) -> Self:
        found = list(problems)
        refusal = cls(found[0].code, found[0].message)
        refusal.problems = found
        return refusal

    @property
    def code(self) -> str:
        return self.problems[0].code

    def detail(self, translate: Callable[[str], str] = str) -> str:
        return "\n".join(problem.detail(translate) for problem in self.problems)

    def __str__(self) -> str:
        return self.detail()


class Forbidden(Refusal):
    """The caller may know that this exists, but may not do it."""

    status = 403


class Conflict(Refusal):
    """The request is well formed, but things are no longer as it assumes."""

    status = 409


class TooMany(Refusal):
    """The caller must wait for `seconds`."""

    status = 429


def refuse_any(problems: Iterable[Problem]) -> None:
    if found := list(problems):
        raise Refusal.of(found)
