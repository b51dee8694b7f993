"""When more titles of a note can be sold, and on what terms."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from apps.convocatorias.rules.terms import CONVENTIONS, Terms
from apps.core.refusals import Problem, Refusal, refuse_any
from apps.core.refusals import translatable as _
from apps.notes.rules import terms as notes
from apps.notes.rules.note import Note

_OF_THE_NOTE = ("basis", "reference", "currency", "coupon_days")


def adopt_note(terms: Terms, note: notes.Terms) -> Terms:
    """Returns a draft's terms with those of the note that it reopens. It refuses any that the draft contradicts."""
    if not note.issue_date < terms.issue_date < note.maturity_date:
        message = _("A reopening is issued after the note's own issue date, and before it matures on %(day)s.")
        raise Refusal("outside_note", message, attr="issue_date", day=note.maturity_date)
    own = {name: getattr(note, name) for name in (*_OF_THE_NOTE, *CONVENTIONS)}
    own["days"] = (note.maturity_date - terms.issue_date).days
    message = _("A reopening keeps the note's own terms. Leave this one out.")
    refuse_any(
        Problem("term_of_the_note", message, name)
        for name, value in own.items()
        if getattr(terms, name) not in (value, getattr(Terms, name))
    )
    own.update(dict.fromkeys(CONVENTIONS))
    return replace(terms, **own)


def find_problems(note: Note, settles_on: date) -> Iterator[Problem]:
    """Says why this note cannot be reopened for a settlement date. An auctioned title always has its whole face."""
    if note.calls:
        yield Problem("note_called", _("This note has been called, so it cannot be reopened."), "reopens")
    elif 0 < note.outstanding(settles_on) < note.terms.face_value:
        message = _("Part of this note is repaid by %(day)s, so it cannot be reopened.")
        yield Problem("note_amortised", message, "reopens", {"day": settles_on})
    for period in note.periods:
        if note.market.calendar.shift(period.paid_on, -1) <= settles_on <= period.paid_on:
            message = _(
                "The note pays on %(day)s, and its holders are counted on the business day before. "
                "Settle before those two days, or after them."
            )
            yield Problem("near_a_payment", message, "issue_date", {"day": period.paid_on})
            return
