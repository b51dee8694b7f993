"""A contract's signed papers, and the declaration to sign."""

from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.core import downloads
from apps.core.acting import act, press
from apps.core.forms import posted
from apps.orders import documents
from apps.orders.forms.clients import AgreementForm
from apps.orders.queries import clients
from apps.orders.queries.clients import insider
from apps.orders.services import agreements
from apps.participants.models import Role


def add(request: HttpRequest, contract_id: int) -> HttpResponse:
    user = insider(request, Role.BACK_OFFICE)
    contract = clients.contract(user, contract_id)
    return act(
        request,
        AgreementForm(posted(request), request.FILES or None),
        lambda data: agreements.add_agreement(by=user, contract=contract, **data),
        title=_("Add a signed paper"),
        intro=_("The client of contract %(number)s can download it from its portal.") % {"number": contract.number},
        submit=_("Save"),
        back=reverse("contract", args=[contract.id]),
    )


def download(request: HttpRequest, contract_id: int, agreement_id: int) -> HttpResponse:
    return downloads.respond(documents.agreement(clients.agreement(insider(request), contract_id, agreement_id)))


@require_POST
def withdraw(request: HttpRequest, contract_id: int, agreement_id: int) -> HttpResponse:
    user = insider(request, Role.BACK_OFFICE)
    found = clients.agreement(user, contract_id, agreement_id)
    back = reverse("contract", args=[contract_id])
    return press(request, lambda _key: agreements.withdraw_agreement(by=user, agreement=found), back)


def declaration(request: HttpRequest, contract_id: int) -> HttpResponse:
    return downloads.respond(documents.declaration(clients.contract(insider(request), contract_id)))
