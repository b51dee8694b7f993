from django.urls import reverse
from django.utils.translation import gettext

from apps.core.refusals import Problem
from apps.core.refusals import translatable as _
from apps.notifications.letters import Letter, Params, kind
from apps.participants.models import User


@kind("values_held", _("Fetched values of %(series)s wait for your review"))
def values_held(user: User, params: Params) -> Letter:
    why = gettext("They are doubtful, or differ from the stored ones. None is used until you store it.")
    return Letter([why], [(gettext("Values"), str(params["count"]))], reverse("references"))


@kind("fetch_failed", _("Rates could not be fetched from Banco de México"))
def fetch_failed(user: User, params: Params) -> Letter:
    causes = [Problem.restored(stored).detail(gettext) for stored in params["problems"]]
    remedy = gettext("It is tried again by itself. Meanwhile you can type or upload the values.")
    return Letter([*causes, remedy], path=reverse("references"))
