from datetime import date

from django.urls import reverse
from django.utils.translation import gettext

from apps.core.refusals import translatable as _
from apps.core.templatetags.figures import day
from apps.custody.models import Note
from apps.notifications.letters import Letter, Params, kind
from apps.participants.models import User
from apps.placements import wording
from apps.placements.models import Placement


def _about(user: User, params: Params) -> Letter:
    placement = Placement.objects.get(id=params["id"])
    return Letter([placement.name], wording.facts(placement), reverse("placement", args=[placement.id]))


filed = kind("placement_filed", _("A placement of %(symbol)s awaits the exchange"))(_about)
placed = kind("placement_made", _("%(symbol)s is placed"))(_about)
declined = kind("placement_declined", _("The placement of %(symbol)s was declined"))(_about)
withdrawn = kind("placement_withdrawn", _("The placement of %(symbol)s was withdrawn"))(_about)


@kind("no_reference", _("%(symbol)s: an interest payment waits for its reference rate"))
def no_reference(user: User, params: Params) -> Letter:
    text = gettext("There is no rate for that day or any before it. The payment is made as soon as one is entered.")
    facts = [(gettext("Reference"), Note.objects.get(security__placements=params["id"]).get_reference_display())]
    return Letter([text], [*facts, (gettext("Day"), day(date.fromisoformat(params["fixing"])))], reverse("references"))
