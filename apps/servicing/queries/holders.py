"""The one way to a note's list of holders, which only its representative and the supervisors may see."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property

from django.db.models import QuerySet
from django.http import Http404

from apps.core import audit, clock
from apps.core.queries import bank_calendar
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.custody.models import Balance, Cebur
from apps.custody.queries.holders import count_holdings, list_holdings
from apps.custody.queries.notes import load_note
from apps.participants.models import SUPERVISORS, User
from apps.servicing.queries import notes


def may_see_holders(user: User, cebur: Cebur) -> bool:
    return user.role in SUPERVISORS or notes.represents(user, cebur)


@dataclass(frozen=True)
class Register:
    """Who held a note at the end of a day, or holds it now if that is today."""

    note: Cebur
    day: date

    @property
    def rows(self) -> QuerySet[Balance]:
        return list_holdings(self.note.security, self.day)

    @cached_property
    def _held(self) -> dict[int, int]:
        return count_holdings(self.note.security, self.day)

    @property
    def accounts(self) -> int:
        return len(self._held)

    @cached_property
    def titles(self) -> int:
        return sum(self._held.values())

    @cached_property
    def face(self) -> Decimal:
        """A title's, in the note's currency."""
        return load_note(self.note, bank_calendar(), since=self.day).outstanding(self.day)


def note_with_holders(user: User, note_id: int) -> Cebur:
    cebur = notes.note(user, note_id)
    if not may_see_holders(user, cebur):
        raise Http404
    return cebur


def open_register(user: User, note_id: int, day: date | None = None) -> Register:
    """Returns the list of a day, by default today. Each look is audited."""
    cebur = note_with_holders(user, note_id)
    today = clock.today()
    if day and day > today:
        raise Refusal("day_invalid", _("Choose today or an earlier day."), attr="day")
    audit.record(user, audit.Action.HOLDERS_VIEWED, cebur.security, day=day or today)
    return Register(cebur, day or today)
