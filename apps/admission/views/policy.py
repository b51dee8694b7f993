"""A firm's security policy, and its allow-list."""

from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from apps.admission import forms
from apps.admission.queries import credentials, firms, providers
from apps.admission.services.networks import check_keeps_in, set_networks
from apps.admission.tables import LinkTable
from apps.core.acting import Data, Facts, act, press
from apps.core.edits import edits_in_turn
from apps.core.forms import posted
from apps.core.requests import address_of
from apps.participants.access import caller
from apps.participants.rules import read_networks


def show_policy(request: HttpRequest, organisation_id: int) -> HttpResponse:
    user = caller(request)
    firm = firms.find_firm(user, organisation_id)
    provider = providers.find_provider(firm.id)
    may_set = firms.may_set_policy(user, firm)
    context = {"firm": firm, "may_set": may_set, "provider": provider, "site_url": settings.SITE_URL}
    if provider and may_set:
        context["is_proved"] = providers.is_proved_by(user, provider)
        context["people"] = LinkTable(request, providers.list_people(user, firm))
    return render(request, "admission/policy.html", context)


@edits_in_turn("organisation_id")
def edit_networks(request: HttpRequest, organisation_id: int) -> HttpResponse:
    user = caller(request)
    firm = firms.find_firm(user, organisation_id)
    if not firms.may_set_policy(user, firm):
        raise Http404
    address = address_of(request)

    def list_cut_off(data: Data) -> Facts:
        listed = read_networks(data["networks"].split())
        check_keeps_in(user, address, listed)
        used = (one for one in credentials.list_credentials(user, firm.id) if one.address)
        names = {f"{one.user} ({one.address})" for one in used if not one.user.may_connect_from(one.address, listed)}
        everywhere = [] if listed else [(_("Allowed networks"), _("Any address"))]
        return [*everywhere, (_("Last seen outside this list"), ", ".join(sorted(names)) or _("Nobody"))]

    return act(
        request,
        forms.NetworksForm(posted(request), initial={"networks": "\n".join(firm.allowed_networks)}),
        lambda data: set_networks(by=user, firm=firm, networks=data["networks"].split(), address=address),
        review=list_cut_off,
        title=_("Allowed networks"),
        intro=_("You are connected from %(address)s. A change binds everyone at once.") % {"address": address},
        submit=_("Save"),
        back=reverse("firm-security", args=[firm.id]),
        done=_("Saved."),
    )


@require_POST
@edits_in_turn("organisation_id")
def lift_networks(request: HttpRequest, organisation_id: int) -> HttpResponse:
    user = caller(request)
    firm = firms.find_firm(user, organisation_id)
    return press(
        request,
        lambda _key: set_networks(by=user, firm=firm, networks=[], address=address_of(request)),
        reverse("firm-security", args=[firm.id]),
    )
