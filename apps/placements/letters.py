from datetime import date

from django.urls import reverse
from django.utils.translation import gettext

from apps.core.figures import day
from apps.core.refusals import translatable as _
from apps.custody.models import Cebur
from apps.notifications.letters import Letter, Params, kind
from apps.participants.models import User
from apps.placements import wording
from apps.placements.models import Placement
from apps.rates.queries.series import name_series


def _about(user: User, params: Params) -> Letter:
    placement = Placement.objects.get(id=params["id"])
    return Letter([placement.name], wording.facts(placement), reverse("placement", args=[placement.id]))


filed = kind("placement_filed", _("A placement of %(symbol)s awaits the exchange"))(_about)
placed = kind("placement_made", _("%(symbol)s is placed"))(_about)
declined = kind("placement_declined", _("The placement of %(symbol)s was declined"))(_about)
withdrawn = kind("placement_withdrawn", _("The placement of %(symbol)s was withdrawn"))(_about)
adjusted = kind("placement_adjusted", _("A corporate action adjusted the filing of %(symbol)s"))(_about)
lapsed = kind("placement_lapsed", _("A corporate action ended the filing of %(symbol)s"))(_about)


def _about_missing_values(consequence: str, params: Params) -> Letter:
    note = Cebur.objects.get(security__placements=params["id"])
    days = [day(date.fromisoformat(one)) for one in params["fixing"].split()]
    remedy = gettext("The control desk enters each day's value, or a declared substitute if none was published.")
    facts = [
        (gettext("Reference"), name_series(note.reference)),
        (gettext("Days without a value"), ", ".join(days)),
    ]
    return Letter([consequence, remedy], facts, reverse("references"))


@kind("no_fixing", _("%(symbol)s: an interest period began without its reference rate"))
def no_fixing(user: User, params: Params) -> Letter:
    consequence = gettext("Until it has a value, the note cannot be traded and that period cannot be paid.")
    return _about_missing_values(consequence, params)


@kind("no_reference", _("%(symbol)s: an interest payment waits for its reference rate"))
def no_reference(user: User, params: Params) -> Letter:
    consequence = gettext("No other day's value is used. The payment is made as soon as the value is entered.")
    return _about_missing_values(consequence, params)
