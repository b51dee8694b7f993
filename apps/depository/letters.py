from django.urls import reverse
from django.utils.translation import gettext

from apps.core.refusals import translatable as _
from apps.depository.wording import name_way
from apps.notifications.letters import Letter, Params, kind
from apps.participants.models import User


@kind("depositor_set", _("The operator changed how your organisation settles"))
def way_set(user: User, params: Params) -> Letter:
    facts = [
        (gettext("Settles"), name_way(params["is_outside"])),
        (gettext("Depository account"), params["account"]),
        ("BIC", params["bic"] or "—"),
    ]
    return Letter([gettext("Settlements that are open stay where they were instructed.")], facts, reverse("depository"))


@kind("confirmation_awaited", _("Settlements that await your confirmation: %(count)s"))
def awaited(user: User, params: Params) -> Letter:
    text = gettext("The other side says that the depository has settled them. Upload your own confirmation.")
    return Letter([text], path=reverse("depository"))
