from django.utils.translation import gettext

from apps.bids import documents
from apps.bids.models import Channel, Submission
from apps.convocatorias import wording
from apps.convocatorias.letters import about
from apps.core.figures import day, stamp
from apps.core.refusals import translatable as _
from apps.notifications.letters import Letter, Params, kind
from apps.participants.models import User


@kind("keyed", _("%(ticker)s: the control desk keyed your bids"))
def keyed(user: User, params: Params) -> Letter:
    sent = Submission.objects.get(id=params["receipt"], organisation_id=user.organisation_id)
    facts = [
        (gettext("Folios"), sent.folios),
        (gettext("Received"), f"{day(sent.received_at)}, {stamp(sent.received_at)}"),
        (gettext("Channel"), str(Channel(sent.channel).label)),
        (gettext("Sent by"), sent.caller),
        *wording.desk(),
    ]
    text = gettext("Check the receipt. If you do not recognise these bids, call the control desk at once.")
    return about(
        sent.auction, text, facts, lambda: documents.receipt(sent, "pdf"), lambda: documents.receipt(sent, "json")
    )


@kind("guessing", _("%(username)s has entered several wrong operation codes"))
def guessing(user: User, params: Params) -> Letter:
    return Letter(
        [gettext("Someone may be calling the control desk in another's name. The audit trail has each attempt.")]
    )
