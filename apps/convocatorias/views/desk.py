from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.convocatorias.forms import DeskContactForm
from apps.convocatorias.queries import desk
from apps.convocatorias.services.desk import set_contact
from apps.core.acting import act
from apps.core.edits import edits_in_turn
from apps.core.forms import posted
from apps.participants.access import viewer
from apps.participants.models import DESK_STAFF


@edits_in_turn("desk contact")
def contact(request: HttpRequest) -> HttpResponse:
    user = viewer(request, *DESK_STAFF)
    return act(
        request,
        DeskContactForm(posted(request), initial={"contact": desk.contact()}),
        lambda data: set_contact(by=user, **data),
        title=_("The control desk's contact"),
        intro=_("It is public. The Bases, the convocatoria, the bid form and the e-mails to bidders all show it."),
        submit=_("Save"),
        back=reverse("desk-index"),
    )
