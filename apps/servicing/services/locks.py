from apps.core import clock
from apps.servicing.models import Servicing


def lock_note(note_id: int) -> Servicing:
    """Locks a note's servicing, which begins if it had not. Whoever needs the ledger's lock too takes that first."""
    Servicing.objects.get_or_create(note_id=note_id, defaults={"next_look": clock.today()})
    rows = Servicing.objects.select_for_update(no_key=True, of=["self"])
    return rows.select_related("note__security").get(pk=note_id)
