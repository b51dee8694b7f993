from django.utils.translation import gettext

from apps.clients.models import ClientLimit
from apps.notes.rules.ratings import BANDS, UNRATED


def name_band(band: int) -> str:
    """Names what a limit on that band covers."""
    if band == min(BANDS):
        return gettext("All auctions together")
    if band == UNRATED:
        return gettext(BANDS[band])
    return gettext("%(band)s or worse") % {"band": gettext(BANDS[band])}


def name_scope(limit: ClientLimit) -> str:
    if limit.band:
        return name_band(limit.band)
    return limit.issuer.name if limit.issuer else gettext("Each issuer with no limit of its own")
