from django.db import transaction

from apps.convocatorias.models import DeskContact
from apps.core import audit
from apps.core.refusals import Refusal
from apps.core.refusals import translatable as _
from apps.participants.access import require
from apps.participants.models import User


@transaction.atomic
def set_contact(*, by: User, contact: str) -> None:
    """Saves the desk's phones and e-mail.

    It is no part of the signed terms, so it applies at once to published convocatorias too.
    """
    require(by.is_desk)
    contact = " ".join(contact.split())
    if not (contact.isprintable() and any(map(str.isalnum, contact))):
        raise Refusal("contact_invalid", _("Give a phone number or an e-mail address."), attr="contact")
    DeskContact.objects.update_or_create(id=True, defaults={"text": contact})
    audit.record(by, audit.Action.DESK_CONTACT_SET, contact)
