"""Asks which client a typed name meant, when the register lacks it but has others like it."""

from collections.abc import Iterable
from typing import NamedTuple

from django.http import QueryDict

from apps.clients import queries as register
from apps.clients.models import RegisteredClient
from apps.clients.rules import fold_name
from apps.core import lookups
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _

# Each is compared with the whole register.
MOST_NEW_NAMES = 100
_NEW = "new"


class Question(NamedTuple):
    name: str
    near: list[RegisteredClient]
    answer: str

    @property
    def may_be_new(self) -> bool:
        return all(entry.folded_name != fold_name(self.name) for entry in self.near)


class NearMatches:
    """The questions of `awards/near_matches.html`. An answer is posted under its name, so retyping drops it."""

    def __init__(self, posted: QueryDict) -> None:
        self._posted = posted
        self.questions: list[Question] = []

    def ask(self, organisation_id: int, names: Iterable[str]) -> None:
        typed = list(dict.fromkeys(filter(None, names)))
        found = register.find_named(organisation_id, typed)
        unknown = [name for name in typed if name not in found]
        if len(unknown) > MOST_NEW_NAMES:
            message = _("More than %(most)s of these names are not in your register. Add them to it first.")
            raise Refusal("too_many_new_names", message, most=MOST_NEW_NAMES)
        near = register.find_near(organisation_id, unknown)
        self.questions = [Question(name, near[name], self._read_answer(name)) for name in unknown if near[name]]

    @property
    def is_waiting(self) -> bool:
        return any(not question.answer for question in self.questions)

    def find_picked(self, name: str) -> int | None:
        return lookups.number(self._read_answer(name))

    def is_new(self, name: str) -> bool:
        return self._read_answer(name) == _NEW

    def _read_answer(self, name: str) -> str:
        answer = self._posted.get(f"meant:{name}", "")
        return answer if answer == _NEW or lookups.number(answer) else ""
