from django.utils.translation import gettext_lazy as _

AREAS = {"auctions": _("Auctions"), "markets": _("Trading"), "custody": _("Settlements")}
FAULTS = {
    "refused_address": _("Its address is not public, and the operator has not allowed it"),
    "timeout": _("No answer in 10 seconds"),
    "certificate": _("Its certificate was not accepted"),
    "unreachable": _("It could not be reached"),
}
