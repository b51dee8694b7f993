"""A change applies to what its user saw: a form carries the state that it was drawn from.

A view gives its `EditForm` the present state as `initial`, also on a POST, and is marked `edits_in_turn`.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from django import forms
from django.core import signing
from django.db import connection, transaction
from django.http import QueryDict
from django.utils.translation import gettext

from apps.core.refusals import Conflict, Problem
from apps.core.refusals import translatable as _

P = ParamSpec("P")
T = TypeVar("T")
# Each value as a browser would post it.
State = dict[str, list[str]]
# A field's label, what was seen and what there is now.
Change = tuple[str, object, object]

_LOCK = 0x45444954
_SALT = "edits"


@contextmanager
def edit_in_turn(name: str) -> Iterator[None]:
    """Opens a transaction in which no other edit of the thing of that name runs."""
    with transaction.atomic():
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s, hashtext(%s))", [_LOCK, name])
        yield


def edits_in_turn(subject: str) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """Runs the edits of one thing one at a time, so that none slips between another's check and its write.

    `subject` is the view's argument that holds the thing's id, or a name for a thing of which there is only one.
    A page and its API route give the same.
    """

    def decorate(view: Callable[P, T]) -> Callable[P, T]:
        @wraps(view)
        def in_turn(*args: P.args, **kwargs: P.kwargs) -> T:
            request: Any = args[-1]
            is_new = subject.endswith("_id") and kwargs.get(subject) is None
            if request.method == "GET" or is_new:
                return view(*args, **kwargs)
            with edit_in_turn(f"{subject} {kwargs.get(subject)}"):
                return view(*args, **kwargs)

        return in_turn

    return decorate


def refuse_changes(changes: Iterable[Change]) -> None:
    """Raises a Conflict that tells of each change, if there is any."""
    if problems := _word_changes(changes):
        raise Conflict.of(problems)


def _word_changes(changes: Iterable[Change]) -> list[Problem]:
    first = _("This changed after you read it, so nothing was saved. %(label)s was %(seen)s and is now %(now)s.")
    later = _("%(label)s was %(seen)s and is now %(now)s.")
    return [
        Problem("changed_meanwhile", later if place else first, None, {"label": label, "seen": seen, "now": now})
        for place, (label, seen, now) in enumerate(changes)
    ]


class EditForm(forms.Form):
    """If `initial` has moved since the form was drawn, it is invalid, and says how.

    It is then shown with the new values in the fields that its user left alone, so saving it again undoes nothing.
    """

    seen = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, *args: Any, is_new: bool = False, **kwargs: Any) -> None:
        """With `is_new`, `initial` only suggests values, and may change."""
        super().__init__(*args, **kwargs)
        if is_new:
            del self.fields["seen"]

    def describe_context(self) -> Mapping[str, tuple[Any, str]]:
        """Returns by name the label and the text of anything else that must not have moved, such as what has filled."""
        return {}

    def get_initial_for_field(self, field: forms.Field, field_name: str) -> Any:
        if field_name == "seen":
            return signing.dumps(self._read_state(), salt=_SALT)
        return super().get_initial_for_field(field, field_name)

    def full_clean(self) -> None:
        super().full_clean()
        if not self.is_bound or not self.cleaned_data.pop("seen", ""):
            return
        try:
            seen: State = signing.loads(self.data["seen"], salt=_SALT)
        except signing.BadSignature:
            seen = {}
        now = self._read_state()
        # A form that was sent twice finds its own values.
        moved = [name for name in now if seen.get(name) != now[name] and not self._was_posted(name, now[name])]
        if not moved:
            return
        changes = [self._describe_change(name, seen.get(name, []), now[name]) for name in moved]
        for problem in _word_changes(changes):
            self.add_error(None, problem.detail(gettext))
        self._catch_up(seen, now, moved)

    def _read_state(self) -> State:
        state = {name: [text] for name, (_label, text) in self.describe_context().items()}
        for name, field in self.fields.items():
            if not field.widget.is_hidden:
                state[name] = _spell(field, super().get_initial_for_field(field, name))
        return state

    def _was_posted(self, name: str, value: list[str]) -> bool:
        """Says whether that field was sent with this value, however it was spelt."""
        if name not in self.fields or name not in self.cleaned_data:
            return False
        return _spell(self.fields[name], self.cleaned_data[name]) == value

    def _describe_change(self, name: str, seen: list[str], now: list[str]) -> tuple[str, str, str]:
        if name not in self.fields:
            return str(self.describe_context()[name][0]), ", ".join(seen) or "—", now[0] or "—"
        field = self.fields[name]
        return str(self[name].label), _show(field, seen), _show(field, now)

    def _catch_up(self, seen: State, now: State, moved: list[str]) -> None:
        data = QueryDict(mutable=True)
        data.update(self.data)
        for name in moved:
            if name in self.fields and self._was_posted(name, seen.get(name, [])):
                data.setlist(name, now[name])
        data["seen"] = signing.dumps(now, salt=_SALT)
        self.data = data


def _spell(field: forms.Field, value: Any) -> list[str]:
    if isinstance(field, forms.BooleanField) and not isinstance(field, forms.NullBooleanField):
        return ["on"] if value else []
    shown: Any = field.widget.format_value(field.prepare_value(value))
    texts = shown if isinstance(shown, list) else [shown]
    return sorted(str(text) for text in texts if text not in (None, ""))


def _show(field: forms.Field, value: list[str]) -> str:
    if isinstance(field, forms.BooleanField):
        return gettext("Yes") if value else gettext("No")
    labels = {str(key): str(label) for key, label in getattr(field, "choices", ())}
    return ", ".join(labels.get(text, text) for text in value) or "—"
