"""The demo's two FIX sessions: a client's own system, and a member's."""

from contextlib import suppress

from django.db import transaction

from apps.core.forms import new_key
from apps.core.refusals import Refusal
from apps.core.signing import Document
from apps.demo import cast
from apps.demo.services import stage
from apps.exchange.models import Venue
from apps.fix.models import Session
from apps.fix.services import sessions


@transaction.atomic
def ensure_sessions(known: Document, port: int) -> Document:
    """Takes demo.json as it is, and returns it as it should be."""
    client = known["clients"][0]
    venue = Venue.objects.filter(code=next(iter(cast.VENUES))).first()
    wanted = {
        "fix": ("MUESTRA-DMA", "administracion", client["username"], None, {"account": client["account"]}),
        "fix_member": ("AJOLOTE-FIX", "operador", "bolsa1", venue, {}),
    }
    current = dict(known)
    for name, (sender, manager, username, where, more) in wanted.items():
        # Whoever tries the demo may have ended the membership, or disabled the user.
        with suppress(Refusal):
            entry = known.get(name) or _credentials(sender, manager, username, where) | more
            current[name] = entry | {"port": port}
    return current


def _credentials(sender: str, manager: str, username: str, venue: Venue | None) -> Document:
    by = stage.user(manager)
    if session := Session.objects.filter(sender=sender).first():
        password = sessions.rotate_password(by=by, session=session, key=new_key())
    else:
        session, password = sessions.create_session(by=by, user=stage.user(username), venue=venue, sender=sender)
    return {"sender": sender, "target": session.target, "username": username, "password": password}
