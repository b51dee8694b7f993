from django.urls import reverse
from django.utils.translation import gettext

from apps.core.refusals import translatable as _
from apps.notifications.letters import Letter, Params, kind
from apps.participants.models import User


@kind("set_aside", _("%(partition)s: the exchange set a command aside"))
def set_aside(user: User, params: Params) -> Letter:
    text = gettext(
        "It made the engine fail, and changed nothing. Trading goes on, unless its instrument was suspended."
    )
    return Letter([text], path=reverse("venues"))
