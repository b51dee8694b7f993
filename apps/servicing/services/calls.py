"""An issuer repays a note early, whole or pro rata."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from apps.convocatorias.queries.reopenings import is_being_reopened
from apps.core import audit, clock, figures, idempotency
from apps.core.money import has_places
from apps.core.queries import bank_calendar
from apps.core.refusals import Conflict, Refusal
from apps.core.refusals import translatable as _
from apps.custody.models import Call, Cebur
from apps.custody.queries.notes import load_note
from apps.custody.services import ledger
from apps.notes.rules import periods
from apps.notes.rules.note import Note
from apps.notifications import live
from apps.notifications.services import notify
from apps.participants.access import require
from apps.participants.models import User
from apps.servicing import letters, topics
from apps.servicing.queries import people
from apps.servicing.queries.notes import is_issuer
from apps.servicing.services import notices
from apps.servicing.services.locks import lock_note


def find_first_day(note: Note, today: date) -> date:
    """Returns the first day of a call that is announced today. The note's terms allow calls."""
    calendar = note.market.calendar
    after_notice = calendar.shift(today, note.terms.call_notice_days)
    after_others = [calendar.shift(call.day, 1) for call in note.calls]
    return max(after_notice, calendar.following(note.terms.call_premiums[0].since), *after_others)


def find_obstacle_to_calling(cebur: Cebur, note: Note, today: date) -> Conflict | None:
    if not note.terms.call_premiums:
        return Conflict("not_callable", _("This note's terms allow no call."))
    if any(call.percent == 100 for call in note.calls):
        return Conflict("already_called", _("This note has already been called whole."))
    if find_first_day(note, today) >= note.terms.maturity_date:
        return Conflict("too_late_to_call", _("This note matures before the notice of a call would end."))
    if is_being_reopened(cebur.pk, today):
        return Conflict("being_reopened", _("A note cannot be called while it is being reopened."))
    return None


def plan_call(cebur: Cebur, day: date, percent: Decimal) -> Note:
    """Returns the note as it would stand with this call, or refuses the call."""
    today = clock.today()
    note = load_note(cebur, bank_calendar())
    if obstacle := find_obstacle_to_calling(cebur, note, today):
        raise obstacle
    if not (0 < percent <= 100 and has_places(percent, 4)):
        message = _("Give a percent above 0 and up to 100, with at most 4 decimals.")
        raise Refusal("percent_invalid", message, attr="percent")
    first_day = find_first_day(note, today)
    if not (first_day <= day < note.terms.maturity_date and note.market.calendar.is_business_day(day)):
        message = _("Choose a business day from %(first)s, and before the note matures on %(maturity)s.")
        days = {"first": figures.day(first_day), "maturity": figures.day(note.terms.maturity_date)}
        raise Refusal("call_day_invalid", message, attr="day", **days)
    return replace(note, calls=[*note.calls, periods.Call(day, percent)])


@idempotency.keyed("apps.servicing.services.calls.announce_call", "note day percent", optional="calls_seen")
def announce_call(
    *, by: User, note: Cebur, day: date, percent: Decimal, calls_seen: int | None = None, key: str
) -> int:
    """Announces a call, which cannot be withdrawn, and returns its id.

    `calls_seen` is how many calls the note had when its user reviewed this one, since each repays a share of the rest.
    """
    require(is_issuer(by, note))
    ledger.lock_all()
    servicing = lock_note(note.pk)
    if calls_seen is not None and calls_seen != note.calls.count():
        message = _("Another call was announced after you reviewed this one. Review it again.")
        raise Conflict("changed_meanwhile", message)
    called = plan_call(note, day, percent)
    call = Call.objects.create(note=note, day=day, percent=percent)
    notices.draft_notices(servicing, called, clock.today())
    told = people.list_holders(note) | people.list_parties(servicing)
    notify(told, letters.called, call=call.id, symbol=note.security.symbol)
    audit.record(by, audit.Action.NOTE_CALLED, note.security, day=day, percent=percent)
    live.changed(topics.NOTES)
    return call.id
