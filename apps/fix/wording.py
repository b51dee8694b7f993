from django.utils.translation import gettext as _

from apps.core.acting import Facts
from apps.core.figures import moment, whole
from apps.fix.models import Session
from apps.fix.rules.wire import VERSION


def logon_facts(session: Session) -> Facts:
    """Lists what the counterparty must configure, under FIX's own names."""
    return [
        ("BeginString (8)", VERSION),
        ("SenderCompID (49)", session.sender),
        ("TargetCompID (56)", session.target),
        ("Username (553)", session.user.username),
    ]


def standing_facts(session: Session) -> Facts:
    since = [(_("Connected since"), moment(session.connected_at)), (_("Address"), session.address)]
    return [
        *(since if session.connected_at else ()),
        (_("Next number in"), whole(session.next_in)),
        (_("Next number out"), whole(session.next_out)),
        (_("Messages a second"), whole(session.messages_per_second)),
        (_("Cancel on disconnect"), _("Yes") if session.cancels_on_disconnect else _("No")),
    ]


def notice(session: Session) -> str:
    """Says why it cannot connect, or last could not. It is empty if the session has connected since."""
    if not session.digest:
        return _("Its firm ended its password, or its user was deactivated. It needs a new one to connect.")
    if session.notice_at is None or (session.connected_at and session.connected_at > session.notice_at):
        return ""
    known = {"when": moment(session.notice_at), "address": session.refused_address, "why": _(session.notice)}
    if session.refused_address:
        return _("A Logon from %(address)s was refused on %(when)s: %(why)s") % known
    return _("Its last connection ended on %(when)s: %(why)s.") % known
