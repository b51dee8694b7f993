"""Tells the desk and the issuer which values a note lacks."""

from datetime import date

from apps.custody.queries.payments import Wait, list_waits
from apps.notes.rules.note import Note
from apps.notifications import live
from apps.notifications.services import notify
from apps.rates.rules.market import UDI
from apps.servicing import letters, topics
from apps.servicing.models import Servicing
from apps.servicing.queries import people
from apps.servicing.queries.debts import list_rate_waits


def alert_of_missing_values(servicing: Servicing, note: Note, today: date) -> None:
    """Alerts once when a payment is found to lack a value, however long the gap grows, and again if it falls due.

    The caller holds the note's lock, and saves `servicing`.
    """
    cebur = servicing.note
    waits = list_waits(cebur, note, today) + list_rate_waits(cebur, note)
    lacking = [wait.source for wait in waits]
    fallen_due = [wait.source for wait in waits if wait.due.due_on <= today]
    is_newly_due = not set(fallen_due) <= set(servicing.alerted)
    is_newly_lacking = not set(lacking) <= set(servicing.warned)
    if lacking != servicing.warned:
        live.changed(topics.NOTES)
    servicing.warned = lacking
    servicing.alerted = fallen_due
    if is_newly_due or is_newly_lacking:
        notify(
            people.list_overseers(servicing),
            letters.no_reference if is_newly_due else letters.no_fixing,
            symbol=cebur.security.symbol,
            fixing=_spell_days(waits, note.terms.reference),
            udi=_spell_days(waits, UDI),
        )


def _spell_days(waits: list[Wait], code: str) -> str:
    days = {day for wait in waits for gap in wait.gaps if gap.series.code == code for day in gap.days}
    return " ".join(map(str, sorted(days)))
