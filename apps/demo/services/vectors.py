"""A fictional vendor's vector for each business day, since a demo has no desk to upload one."""

from datetime import date
from decimal import Decimal

from apps.convocatorias.queries.keys import NoteKey, find_keys
from apps.core import clock
from apps.core.queries import bank_calendar
from apps.core.refusals import Refusal
from apps.custody.queries.known_notes import list_known_notes
from apps.custody.queries.notes import load_notes
from apps.demo.services import stage
from apps.notes.rules.marks import Mark
from apps.notes.rules.note import Note
from apps.notes.rules.pricing import Pricer
from apps.otc.queries.marks import find_marks
from apps.vectors.models import VendorPrice
from apps.vectors.services import upload_vector

_HEADER = "FECHA,TIPO VALOR,EMISORA,SERIE,PRECIO LIMPIO"


def keep_current() -> None:
    """Uploads the last business day's, unless some vector of that day or a later one is there."""
    calendar = bank_calendar()
    day = calendar.shift(clock.today(), -1)
    if VendorPrice.objects.filter(day__gte=day).exists():
        return
    desk = stage.user("mesa")
    ceburs = list(list_known_notes(desk).filter(security__ended_on=None))
    keys = find_keys(ceburs)
    marks = find_marks(list(keys), clock.now())
    notes = load_notes(ceburs, calendar, since=day)
    rows = [row for one in keys if (row := _write_row(keys[one], notes[one], marks.get(one), day))]
    if rows:
        upload_vector(by=desk, sheet="\n".join([_HEADER, *rows]).encode(), is_confirmed=True)


def _write_row(key: NoteKey, note: Note, mark: Mark | None, day: date) -> str | None:
    """Each rate wanders by up to three basis points a day."""
    step = Decimal((day.toordinal() + note.terms.issue_date.toordinal()) * 5 % 7 - 3) / 100
    try:
        clean = Pricer(note, day).find_clean((mark.rate if mark else note.terms.rate) + step)
        return f"{day:%Y%m%d},{key.security_type},{key.issuer},{key.series},{clean * note.require_unit(day):.6f}"
    except Refusal:
        return None
