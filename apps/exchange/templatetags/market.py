from django import template
from django.utils.translation import gettext

from apps.core.refusals import translatable as _

register = template.Library()
_PHASES = {
    "preopen": _("Pre-opening"),
    "auction": _("Auction"),
    "continuous": _("Continuous"),
    "suspended": _("Suspended"),
    "after_close": _("After the close"),
    "closed": _("Closed"),
}


@register.filter
def phase(name: str) -> str:
    return gettext(_PHASES.get(name, _("Being listed")))
