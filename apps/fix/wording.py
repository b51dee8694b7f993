from django.utils.translation import gettext as _

from apps.core.acting import Facts
from apps.core.templatetags.figures import moment, whole
from apps.fix.models import Session
from apps.fix.rules.wire import VERSION


def logon_facts(session: Session) -> Facts:
    """What the counterparty must configure, under FIX's own names."""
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
