from django.conf import settings

from apps.convocatorias.models import DeskContact

# Every bidder's screen shows it, at every change.


def contact() -> str:
    """Returns the control desk's phones and e-mail: those saved on its page, or else those of the environment."""
    return DeskContact.objects.values_list("text", flat=True).first() or settings.DESK_CONTACT
