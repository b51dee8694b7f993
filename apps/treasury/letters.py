from django.urls import reverse
from django.utils.translation import gettext

from apps.core.refusals import translatable as _
from apps.notifications.letters import Letter, Params, kind
from apps.participants.models import User
from apps.treasury.models import Load, LoadState


def _about(user: User, params: Params) -> Letter:
    load = Load.objects.select_related("programme__issuer").get(id=params["load"])
    facts = [
        (gettext("Programme"), str(load.programme)),
        (gettext("Notes"), ", ".join(listed.ticker for listed in load.notes)),
    ]
    return Letter([load.reason] if load.reason else [], facts, reverse("debt-load", args=[load.id]))


submitted = kind("debt_submitted", _("%(issuer)s asks to load its existing notes"))(_about)
ANSWERS = {
    LoadState.LOADED: kind("debt_loaded", _("The existing notes of %(issuer)s are loaded"))(_about),
    LoadState.DECLINED: kind("debt_declined", _("The existing notes of %(issuer)s were declined"))(_about),
    LoadState.WITHDRAWN: kind("debt_withdrawn", _("%(issuer)s withdrew its sheet of existing notes"))(_about),
    LoadState.UNDONE: kind("debt_undone", _("The load of the existing notes of %(issuer)s was undone"))(_about),
}


@kind("debt_deposited", _("Titles of %(symbol)s were deposited with your firm"))
def deposited(user: User, params: Params) -> Letter:
    text = gettext("This note was issued elsewhere, and is now paid here. Check your positions against your own books.")
    return Letter([text], [], reverse("positions"))


@kind("debt_taken_back", _("The deposit of %(symbol)s with your firm was undone"))
def taken_back(user: User, params: Params) -> Letter:
    text = gettext("The note was loaded here by mistake. Its titles stay as the depository has them.")
    return Letter([text], [], reverse("positions"))
