from django.conf import settings

from apps.convocatorias.models import DeskContact
from apps.core import hot

# Every bidder's screen shows it, at every change.
_saved = hot.compiled(lambda: DeskContact.objects.values_list("text", flat=True))


def contact() -> str:
    """The control desk's phones and e-mail: those saved on its page, or else those of the environment."""
    return next(iter(_saved()), "") or settings.DESK_CONTACT
