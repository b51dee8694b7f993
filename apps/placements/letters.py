from django.urls import reverse

from apps.core.refusals import translatable as _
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
adjusted = kind("placement_adjusted", _("A corporate action adjusted the filing of %(symbol)s"))(_about)
lapsed = kind("placement_lapsed", _("A corporate action ended the filing of %(symbol)s"))(_about)
